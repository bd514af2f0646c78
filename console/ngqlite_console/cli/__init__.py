"""The command line: its flags, and the sessions and servers that they ask for."""

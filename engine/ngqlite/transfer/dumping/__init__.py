"""A space as a script that restores it."""

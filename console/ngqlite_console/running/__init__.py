"""Runs statements and scripts. The `:` commands stand above it, and are handed to a `Console` when it is made."""

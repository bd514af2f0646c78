"""Cuts a script into requests and console commands."""

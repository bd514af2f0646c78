"""Turns a piece of plan into SQL, and its rows back into values."""

"""Turns a syntax tree into a plan: resolves names, checks types and permissions, and notes likely mistakes.

The plan that it makes follows the statement as it was written. It is right, and may be very slow.
"""

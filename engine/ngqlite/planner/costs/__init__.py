"""How many rows a plan gives, and what it costs."""

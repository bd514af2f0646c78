"""A result for people to look at in a browser or a notebook: as a table, or as a drawing of its graph."""

"""A `Table` for each kind of source."""

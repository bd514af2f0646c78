"""From cells to values of a type, and from a column of cells to the type that holds them all."""

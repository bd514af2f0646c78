"""From cells to rows of a tag or an edge type."""

"""Work on a whole database: verifying it and copying it."""

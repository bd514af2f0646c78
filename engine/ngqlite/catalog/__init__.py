"""The catalog: what a database declares, and the rules by which that may change. It holds no rows and no SQL."""

"""Between rows of values and the tables and graphs of other libraries, none of which is imported until it is used.

rows        mappings and data frames as the rows of `execute_many`
plain       a value in the types of the standard library, or of JSON
columns     one type for each column of a result
tables      those columns in pandas, Polars and Arrow
subgraph    the vertices and edges in a result, also as a NetworkX graph
"""

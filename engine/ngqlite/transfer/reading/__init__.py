"""Files and tables as chunks of cells. Nothing here knows a schema."""

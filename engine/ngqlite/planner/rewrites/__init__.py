"""The rules that the search for a join order applies as it goes, since they change what an order costs."""

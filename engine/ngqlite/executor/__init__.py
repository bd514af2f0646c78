"""Runs plans. Each node becomes a generator of batches, and each expression a closure, once for each plan."""

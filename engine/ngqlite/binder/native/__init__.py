"""NebulaGraph's own query statements, which pipes join into chains."""

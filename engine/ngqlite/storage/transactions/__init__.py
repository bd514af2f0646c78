"""Snapshots, locks and commits."""

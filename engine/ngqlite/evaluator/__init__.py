"""Computes expressions, for the binder that folds them, the planner that tries them, and the executor."""

"""Resolves names, checks types and permissions, and raises every SemanticError."""

"""The steps of an import: plan it, create what is missing, write the rows, and say what happened."""

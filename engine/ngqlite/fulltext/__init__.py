"""The language of full-text search: how a text falls into words, and what a query string asks for.

Nothing here knows the database. storage/file/fulltext.py keeps the indexes, and storage/search.py searches them.
"""

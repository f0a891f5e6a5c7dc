"""The query language, and matching by form."""

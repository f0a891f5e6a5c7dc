"""Synthetic music, for trying songform with no recordings at hand."""

"""Converters from each public set's published layout to the corpus's. See docs/datasets.md."""

"""Passages that repeat, with the key and tempo of each occurrence."""

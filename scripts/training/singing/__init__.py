"""The singing voice network."""

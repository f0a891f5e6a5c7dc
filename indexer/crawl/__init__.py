"""Scanning and pruning: finding the files that changed, and indexing them in worker processes."""

"""Scores analyses against labelled music. `scripts/evaluate.py` is the entry point."""

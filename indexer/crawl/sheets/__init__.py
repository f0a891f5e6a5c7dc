"""Cue sheets: finding the one that belongs to a file, and dividing the file into tracks."""

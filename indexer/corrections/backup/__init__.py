"""Saving every correction in a text file, and restoring them. docs/backup.md gives the format."""

"""Features in, Analysis out. No files and no database."""

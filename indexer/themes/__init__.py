"""Theme search: every occurrence of a passage, across the library."""

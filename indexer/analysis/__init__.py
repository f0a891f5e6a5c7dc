"""The analysis methods, which turn features into an `Analysis`. They use no database or audio."""

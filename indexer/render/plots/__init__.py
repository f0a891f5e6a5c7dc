"""Pictures: a track's self-similarity matrix, its form chart, and the plot of `stats`."""

"""Making clips, plots and exports from stored analyses."""

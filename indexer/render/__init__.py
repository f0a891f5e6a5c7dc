"""What is made from stored results: clips, plots and exports."""

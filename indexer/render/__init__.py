"""What is made from stored results: clips and timelines."""

"""What the networks read: features, self-similarity matrices, and named columns from both."""

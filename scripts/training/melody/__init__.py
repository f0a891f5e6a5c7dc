"""The melody network."""

"""Generated music with its true structure, for the tests, evaluation and training."""

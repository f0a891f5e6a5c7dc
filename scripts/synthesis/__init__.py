"""Generated music with its true structure, shared by the demo, the tests and training."""

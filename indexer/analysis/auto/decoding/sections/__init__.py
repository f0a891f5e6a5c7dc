"""Where sections begin, which are the same material, and what role each has."""

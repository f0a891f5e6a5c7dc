"""Notes in, samples out: the instruments and the voice that play the demo."""

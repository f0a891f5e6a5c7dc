"""Turns audio samples into the arrays that the analysis methods read."""

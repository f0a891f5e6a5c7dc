"""Beats, bars, tempo and meter."""

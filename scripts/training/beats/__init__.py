"""The beat and downbeat network."""

"""The layout of each kind of audio file: which bytes are audio, and which are tags."""

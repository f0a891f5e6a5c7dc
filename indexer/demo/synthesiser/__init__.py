"""The synthesiser that plays the demo: its instruments, its voice and its reverberation."""

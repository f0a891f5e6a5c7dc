"""Audio cut from a track: a chorus, a section, a loop, a summary or a copy with chapters."""

"""Sections and playlists in the formats of other tools."""

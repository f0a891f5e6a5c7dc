"""Kinds of song that the public sets lack, arranged from the held-out band arrangements."""

"""Decoding, encoding, hashing and tags. PyAV bundles FFmpeg, so none needs to be installed."""

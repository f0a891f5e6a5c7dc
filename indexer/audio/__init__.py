"""Decoding, encoding and tags. Everything goes through PyAV, so no system ffmpeg is needed."""

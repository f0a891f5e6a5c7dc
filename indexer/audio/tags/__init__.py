"""A parser for each kind of tag block.

tinytag and FFmpeg both merge a file's blocks, and rename or drop entries, so precedence and code
pages cannot be settled after them. These give each block's entries just as they are written.
"""

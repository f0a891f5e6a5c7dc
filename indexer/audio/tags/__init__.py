"""Reading and writing tags and covers, with a parser for each kind of tag block.

tinytag and FFmpeg both merge a file's blocks, and rename or drop entries. That loses what is needed
to settle precedence and code pages, so these parsers give each block's entries as they are written.
"""

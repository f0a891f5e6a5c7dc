"""The layout of each kind of audio file: which bytes are audio, and which are tags.

Each container has one walker here, which the content hash and the tag reader share. Libraries
store the hash, so a change to the bytes that count as audio needs a new `DIGEST_VERSION`.
"""

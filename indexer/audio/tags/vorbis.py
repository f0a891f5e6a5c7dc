"""Vorbis comments, which are the tags of FLAC and Ogg files."""

from itertools import islice

from indexer.audio.containers import flac, ogg
from indexer.audio.containers.byte_range import ByteRange
from indexer.audio.tags.entries import MAX_BLOCK_BYTES, MAX_VALUE_BYTES, Entries, little

# How each codec's first packet begins, and how many bytes precede the comments in its second.
_OGG_CODECS = {b"\1vorbis": 7, b"OpusHead": 8, b"\x7fFLAC": 4, b"Speex   ": 0}
_MAX_PAGES_SEARCHED = 8
_FULL_SEGMENT = 255  # a shorter segment ends its packet


def flac_entries(data: ByteRange) -> Entries:
    for kind, content in flac.metadata_blocks(data):
        if kind == flac.VORBIS_COMMENT:
            # Some taggers understate the block's size. The comments state their own lengths.
            yield from _comments(data.read(content.start, len(content) + MAX_VALUE_BYTES))


def ogg_entries(data: ByteRange) -> Entries:
    """The comments of the file's first audio stream."""
    for page in islice(ogg.pages(data), _MAX_PAGES_SEARCHED):
        body = _body(data, page)
        for mark, prefix_bytes in _OGG_CODECS.items():
            if body.startswith(mark):
                yield from _comments(_second_packet(data, page.serial)[prefix_bytes:])
                return


def _second_packet(data: ByteRange, serial: bytes) -> bytes:
    """The stream's second packet, followed by anything else on the page where it ends."""
    packet = bytearray()
    own_pages = (page for page in ogg.pages(data) if page.serial == serial)
    for page in islice(own_pages, 1, None):  # the first packet has a page to itself
        packet += _body(data, page)
        ends_packet = any(length < _FULL_SEGMENT for length in page.segment_lengths)
        if ends_packet or len(packet) > MAX_BLOCK_BYTES:
            break
    return bytes(packet)


def _body(data: ByteRange, page: ogg.Page) -> bytes:
    return data.read(page.body_start, page.end - page.body_start)


def _comments(block: bytes) -> Entries:
    at = 8 + little(block[:4])  # past the vendor's name and the count of comments
    for _ in range(little(block[at - 4 : at])):
        start = at + 4
        at = start + little(block[at:start])
        if at > len(block):
            return
        if at - start <= MAX_VALUE_BYTES:
            name, _, value = block[start:at].partition(b"=")
            yield name.decode("latin-1"), value

"""Long files: a mix of the MP3s in a folder at several lengths, and audiobooks that are refused."""

import io
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import av

from benchmarks.measuring import add_method, songform
from fixtures.sounds import encoded, sweep

MIX_RATE = 44100
BOOK_RATE = 22050


def packets_of(paths: list[Path]) -> Iterator[tuple[bytes, float]]:
    for path in cycle(paths):
        with av.open(path) as container:
            for packet in container.demux(audio=0):
                yield bytes(packet), float((packet.duration or 0) * (packet.time_base or 0))


def write_mix(path: Path, songs: list[Path], seconds: float) -> None:
    """MP3 frames can be joined as they are, which spares encoding hours of audio."""
    with path.open("wb") as file:
        for data, length in packets_of(songs):
            file.write(data)
            if (seconds := seconds - length) <= 0:
                return


def write_mp3_book(path: Path, hours: int) -> None:
    bare = {"write_xing": "0", "id3v2_version": "0"}
    minute = encoded(sweep(60, BOOK_RATE)[:1], "mp3", BOOK_RATE, muxer_options=bare)
    with path.open("wb") as file:
        file.writelines([minute] * (hours * 60))


def write_m4b_book(path: Path, hours: int) -> None:
    with (
        av.open(io.BytesIO(encoded(sweep(4, BOOK_RATE)[:1] * 0, "aac", BOOK_RATE))) as source,
        av.open(path, "w", format="mp4") as book,
    ):
        stream = book.add_stream_from_template(source.streams.audio[0])
        template = list(source.demux(audio=0))[5]
        data, time_base = bytes(template), template.time_base
        for start in range(0, hours * 3600 * BOOK_RATE, 1024):
            packet = av.Packet(data)
            packet.stream, packet.time_base = stream, time_base
            packet.pts = packet.dts = start
            book.mux(packet)


def has_mix_rate(path: Path) -> bool:
    with av.open(path) as container:
        return container.streams.audio[0].rate == MIX_RATE


def add_arguments(parser: ArgumentParser) -> None:
    add_method(parser)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--minutes", type=int, nargs="+", default=[20, 120], help="of each mix")
    parser.add_argument("--book-hours", type=int, default=20)


def run(options: Namespace) -> None:
    if not (songs := list(filter(has_mix_rate, sorted(options.folder.glob("*.mp3"))))):
        raise SystemExit(f"the folder has no MP3 at {MIX_RATE} Hz")
    with tempfile.TemporaryDirectory() as scratch:
        for minutes in options.minutes:
            write_mix(mix := Path(scratch, "mix.mp3"), songs, minutes * 60)
            cost = songform(
                "--db", f"{scratch}/{minutes}.db", "scan", mix, "-j1", "--method", options.method
            )
            print(
                f"{minutes} minutes: {cost.cpu:.1f} CPU s, worker {cost.worker_memory:.0f} MB, ",
                end="",
            )
            print(cost.output.splitlines()[-1])
        for name, write in (("book.mp3", write_mp3_book), ("book.m4b", write_m4b_book)):
            write(book := Path(scratch, name), options.book_hours)
            cost = songform("analyze", book, "--method", options.method)
            reason = cost.output.strip().rpartition(": ")[2]
            took = f"{cost.wall:.1f} s ({cost.cpu:.1f} CPU s)"
            print(f"{options.book_hours} hours, {name}: {took}, {reason}")

"""`scan` with no folder, and `analyze` with some."""

import json
from dataclasses import replace

from fixtures.sounds import write
from fixtures.stored import analysis_of


def test_scan_needs_a_folder_the_first_time(songform):
    result = songform("scan", "--jobs", 1)
    assert (result.exit_code, "no folder has been scanned yet" in result.stderr) == (2, True)


def test_analyze_takes_folders(songform, music, monkeypatch):
    def analyze(path, **_):
        return replace(analysis_of("AB"), path=path)

    monkeypatch.setattr("indexer.pipeline.analyze", analyze)
    monkeypatch.chdir(music.parent)
    for name in ("a.flac", "deep/b.flac", "._a.flac"):
        write(music / name)
    write(music / "clip.flac", tags={"comment": "songform clip 0"})
    (music / "empty").mkdir()
    lines = songform("analyze", "--json", "music").stdout.splitlines()
    assert [json.loads(line)["path"] for line in lines] == ["music/a.flac", "music/deep/b.flac"]
    result = songform("analyze", "music/empty")
    assert (result.exit_code, "holds no audio" in result.stderr) == (1, True)

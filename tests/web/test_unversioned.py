"""The routes directly under /api/, which must go on working as they were released."""

import io
import os
import wave
import zipfile

import numpy as np
import pytest
from matplotlib.image import imread, imsave

from fixtures.sounds import CODECS, likeness, sweep, write
from fixtures.stored import analysis_of, store
from indexer.audio.decode import decode
from indexer.render.exports.formats import EXPORT_FORMATS
from indexer.web import unversioned
from indexer.web.v1 import downloads
from tests.support.corrected import SONG
from tests.themes.conftest import ProfileScanner

SHORT = analysis_of("ABAB", 1.0)
WHOLE = [{"start": 0, "end": 50, "label": "A", "role": "part"}]
CORRECTIONS = "/api/tracks/1/corrections"


def samples_of(response):
    with wave.open(io.BytesIO(response.content)) as wav:
        pcm = np.frombuffer(wav.readframes(wav.getnframes()), np.int16)
        return pcm.reshape(-1, 2).T, wav.getframerate()


@pytest.mark.both_engines
def test_pages_cover_the_matches_once(client, database, monkeypatch):
    monkeypatch.setattr(unversioned, "PAGE_SIZE", 2)
    for number, form in enumerate(["ABC", "AB", "AB", "AA", "AB"]):
        store(database, os.fsdecode(b"/m/%d\xe9.mp3" % number), analysis_of(form))
    store(database, os.fsdecode(b"/m/0\xe9.mp3"), analysis_of("AAAA", method="cens"))
    pages = [client.get(f"/api/tracks?q=form:~AB&page={n}").json() for n in (1, 2, 3)]
    rows = [row for page in pages for row in page["tracks"]]
    assert [row["title"] for row in rows] == ["1é", "2é", "4é", "0é", "3é"]
    assert [page["more"] for page in pages] == [True, True, False]
    assert [section["label"] for section in rows[3]["sections"]] == list("ABC")
    assert client.get("/api/forms?q=form:AB").json() == {
        "total": 4,
        "forms": [["AB", 3], ["ABC", 1]],
    }


@pytest.mark.parametrize("codec", sorted(set(CODECS) - {"wav8", "wav24", "float"}))
def test_every_format_is_served_at_the_analysed_times(client, database, music, codec):
    path = write(music / f"a.{CODECS[codec][0]}", codec=codec, vbr=codec == "mp3")
    store(database, path, SHORT)
    whole = client.get("/api/tracks/1/audio")
    samples, rate = samples_of(whole)
    assert samples.shape[1] == pytest.approx(4 * rate, rel=0.03)
    assert likeness(samples, decode(path, rate=rate, stereo=True).samples) > 0.999
    part = client.get("/api/tracks/1/audio", headers={"Range": "bytes=9000-9999"})
    assert (part.status_code, part.content) == (206, whole.content[9000:10000])


def test_a_track_of_an_album_file_is_served_alone(client, scan, music):
    album = sweep(8.0)
    album[:, -album.shape[1] // 4 :] *= 0.5
    write(music / "album.flac", album)
    entries = "TRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nINDEX 01 00:04:00"
    (music / "album.cue").write_text(f'FILE "album.flac" WAVE\n{entries}')
    scan(music)
    samples, rate = samples_of(client.get("/api/tracks/2/audio"))
    assert samples.shape[1] == 4 * rate
    assert likeness(samples, album[:, 4 * rate :]) > 0.999
    first, second = np.reshape(client.get("/api/tracks/2/waveform").json(), (2, -1)).mean(axis=1)
    assert second == pytest.approx(first / 2, rel=0.05)


def test_audio_that_has_changed_or_gone_is_explained(client, database, music):
    store(database, write(music / "a.flac"), SHORT)
    assert client.get("/api/tracks/1/audio").status_code == 200
    write(music / "a.flac", sweep(5.0, seed=1))
    assert "has changed" in client.get("/api/tracks/1/audio").json()["error"]
    (music / "a.flac").unlink()
    assert "gone or offline" in client.get("/api/tracks/1/thumbnail").json()["error"]


def test_a_loop_repeats_its_passage_without_a_gap_or_a_click(client, database, music):
    tone = 0.5 * np.sin(2 * np.pi * 100.25 * np.arange(32000) / 8000)
    store(database, write(music / "a.wav", np.float32([tone, tone]), "wav", 8000), SHORT)
    url, period = "/api/tracks/1/loop?from=1&to=2", 32000
    start = client.get(url, headers={"Range": f"bytes=0-{43 + 3 * period}"})
    passes = samples_of(start)[0][0].reshape(3, -1) / 32767
    assert (passes == passes[0]).all()
    assert passes[0, :7900] == pytest.approx(tone[8000:15900], abs=1e-3)
    assert np.abs(np.diff(passes.ravel())).max() < 1.1 * np.abs(np.diff(tone)).max()
    size = int(start.headers["content-range"].partition("/")[2])
    end = client.get(url, headers={"Range": f"bytes={size - period - 7}-"})
    assert end.content == start.content[-period - 7 :]
    assert client.get(url, headers={"Range": f"bytes={size}-"}).status_code == 416
    for times, status in {"0&to=4": 206, "2&to=1": 400, "3&to=9": 400}.items():
        answer = client.get(f"/api/tracks/1/loop?from={times}", headers={"Range": "bytes=0-0"})
        assert answer.status_code == status


def test_the_outline_is_like_the_waveform_and_needs_no_audio(client, database, music, monkeypatch):
    loudness = np.repeat(np.float32([0, 1, 0.3, 0.6]), 22050)
    path = write(music / "a.wav", sweep(8.0, 11025) * loudness, "wav", 11025)
    ProfileScanner(database, monkeypatch)(music)
    exact = client.get("/api/tracks/1/waveform?points=80").json()
    path.unlink()
    assert np.corrcoef(exact, client.get("/api/tracks/1/outline").json())[0, 1] > 0.9
    store(database, "/m/featureless.mp3", SONG)
    assert client.get("/api/tracks/2/outline").json() is None


def test_a_cover_is_made_small(client, database, music):
    store(database, write(music / "a.flac"), SHORT)
    assert client.get("/api/tracks/1/cover").status_code == 204
    imsave(music / "cover.png", np.full((400, 800, 3), [200, 0, 0], np.uint8))
    picture = imread(io.BytesIO(client.get("/api/tracks/1/cover").content), "jpg")
    assert picture.shape[:2] == (128, 256)
    assert picture[60, 60, :3].tolist() == pytest.approx([200, 0, 0], abs=5)


def test_downloads_are_the_commands_files(client, database, library, music, tmp_path, monkeypatch):
    store(database, write(music / "é.flac"), SHORT, title="<b>")
    store(database, "/m/b.mp3", SONG)
    for format_ in EXPORT_FORMATS:
        (path,) = library.export("id:1", format=format_, out=tmp_path / format_)
        assert client.get(f"/api/export?q=id:1&format={format_}").content == path.read_bytes()
    several = client.get("/api/export?format=lab")
    assert zipfile.ZipFile(io.BytesIO(several.content)).namelist() == ["b.lab", "é.lab"]
    assert client.get("/api/tracks/1/copy").content.startswith(b"fLaC")
    assert client.get("/api/tracks/1/plot?style=chart&format=pdf").content.startswith(b"%PDF")
    monkeypatch.setattr(downloads, "MOST_EXPORTED", 1)
    assert "songform export" in client.get("/api/export?format=m3u").json()["error"]


def test_bad_requests_get_a_reason_and_change_nothing(client, database, library):
    store(database, "/m/a.mp3", SONG)
    answers = [
        (400, client.get("/api/tracks?q=yaer:3")),
        (400, client.get("/api/tracks?page=-1")),
        (400, client.get("/api/tracks/1/thumbnail?style=remix")),
        (400, client.get("/api/tracks/1/theme?from=3")),
        (404, client.get("/api/tracks/2/audio")),
        (404, client.get(f"/api/tracks/{10**30}")),
        (400, client.post(CORRECTIONS, content="{")),
        (400, client.post(CORRECTIONS, json=[{"start": 0}])),
        (400, client.post(CORRECTIONS, json=[WHOLE[0] | {"label": ["A"]}])),
        (409, client.post(f"{CORRECTIONS}?after=1", json=WHOLE)),
        (422, client.delete(CORRECTIONS)),
        (400, client.get("/api/tracks/1/reading?form=AB")),
        (400, client.get("/api/tracks/1/waveform?points=999999")),
        (400, client.get("/api/tracks/1/plot?style=../x")),
        (400, client.get("/api/export?format=exe")),
        (404, client.get("/api/export?format=csv&q=absent")),
        (400, client.post("/api/export?format=csv", json=[True])),
        (404, client.post("/api/export?format=csv", json=[1, -5])),
        (400, client.post("/api/hum", content="#EXTM3U\n/m/a.mp3")),
        (400, client.get("/api/notes?notes=H")),
    ]
    for status, answer in answers:
        assert (answer.status_code, list(answer.json())) == (status, ["error"]), answer.url
    assert client.get("/static/%2e%2e/app.py").status_code == 404
    assert library.ls()[0].method == "auto"

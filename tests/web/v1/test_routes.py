import io
import json

import mido
import pytest

from fixtures.sounds import sweep, write
from fixtures.stored import analysis_of, store
from indexer import Library
from indexer.crawl.workers import runners
from tests.support.corrected import SONG
from tests.themes import songs
from tests.themes.conftest import ProfileScanner

WHOLE = {"sections": [{"start": 0, "end": 50, "label": "A", "role": "part"}]}


@pytest.fixture
def api(client):
    client.base_url = client.base_url.join("/api/v1/")
    return client


def printed(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


@pytest.mark.both_engines
def test_answers_are_the_objects_that_the_commands_print(api, database, songform):
    for name, form in {"a": "AABA", "b": "ABC", "c": "AABA"}.items():
        store(database, f"/m/{name}\udce9.mp3", analysis_of(form), artist=f"{name}\x1b")
    page = api.get("tracks", params={"q": "form:AB", "limit": 1, "offset": 1}).json()
    assert (page["total"], page["more"]) == (3, True)
    assert page["tracks"] == printed(songform("ls", "--json", "form:AB"))[1:2]
    assert [api.get("tracks/2").json()] == printed(songform("show", "--json", "id:2"))
    assert [api.get("status").json()] == printed(songform("status", "--json"))
    groups = printed(songform("stats", "--json", "--by", "artist"))
    assert api.get("stats?by=artist&offset=1").json() == {"total": 3, "groups": groups[1:]}
    assert api.get("forms").json() == {"total": 3, "forms": {"AABA": 2, "ABC": 1}}
    assert api.get("tracks?limit=0").json()["total"] == 3
    assert api.get("tracks?q=AABA").json()["hint"] == "for the form, write form:AABA"
    assert api.get("tracks/2?display=true").json()["title"] == "bé"


def test_a_method_chooses_the_analysis(api, database):
    store(database, "/m/a.mp3", SONG)
    store(database, "/m/a.mp3", analysis_of("AABA", method="cens"))
    api.post("tracks/1/corrections", json=WHOLE).raise_for_status()
    for method, form in {"auto": "ABAB", "cens": "AABA"}.items():
        assert api.get(f"tracks/1?method={method}").json()["form"] == form
        (row,) = api.get(f"tracks?q=method:{method}&with_sections=true").json()["tracks"]
        assert "".join(section["label"] for section in row["sections"]).endswith(form)
        assert api.get(f"export?q=method:{method}&format=json").json()["form"] == form
    assert api.get("tracks/1/plot?method=cqt").status_code == 404


def test_a_thumbnail_is_the_commands_and_follows_a_correction(api, database, library, music):
    store(database, write(music / "a.flac", sweep(8.0)), analysis_of("ABAB", 2.0))
    for options in ({}, {"length": 3, "format": "wav"}, {"style": "summary"}, {"style": "full"}):
        library.thumbnail(out=(file := io.BytesIO()), **options)
        assert api.get("tracks/1/thumbnail", params=options).content == file.getvalue()
    whole = api.get("tracks/1/thumbnail?section=B&format=flac")
    assert whole.headers["content-type"] == "audio/flac"
    assert whole.headers["content-disposition"].endswith("a%20%28B%29.flac")
    for wanted, part in {"10-19": slice(10, 20), "-5": slice(-5, None)}.items():
        answer = api.get(whole.url, headers={"Range": f"bytes={wanted}"})
        assert (answer.status_code, answer.content) == (206, whole.content[part])
    library.correct("id:1", analysis_of("AB", 4.0).sections)
    assert len(api.get(whole.url).content) > 1.5 * len(whole.content)


def test_themes_are_found_from_a_track_notes_a_hum_and_midi(
    api, database, songform, music, monkeypatch, tmp_path
):
    songs.write(music / "original.wav", *map(songs.band, (1, 2, 1, 3)))
    songs.write(music / "cover.wav", songs.band(4), songs.band(1, key=3))
    ProfileScanner(database, monkeypatch)(music)
    track = f"tracks/{api.get('tracks?q=original').json()['tracks'][0]['id']}"
    hits = printed(songform("theme", "original", "--from", 0, "--to", 8, "--json"))
    assert len(hits) == 3
    assert api.get(f"{track}/theme?start=0&end=8&offset=1").json() == {"total": 3, "hits": hits[1:]}
    assert api.get(f"{track}/theme?section=A&within=cover").json()["total"] == 1
    for name in ("themes", "versions"):
        expected = printed(songform(name, "original", "--json"))
        assert api.get(f"{track}/{name}").json()[name] == expected
    tune = mido.MidiFile(tracks=[mido.MidiTrack()])
    for pitch in songs.tune(2).tolist():
        tune.tracks[0].append(mido.Message("note_on", note=pitch))
        tune.tracks[0].append(mido.Message("note_off", note=pitch, time=480))
    tune.save(file=(midi := io.BytesIO()))
    hum = songs.write(tmp_path / "hum.wav", songs.sung(2)).read_bytes()
    answers = [api.post("theme?nearest=1", content=body) for body in (hum, midi.getvalue())]
    answers.append(api.get("theme", params={"notes": songs.typed(2), "nearest": 1}))
    for answer in answers:
        (hit,) = answer.json()["hits"]
        assert (hit["path"], round(hit["start"] / 2)) == (str(music / "original.wav"), 4)


def test_corrections_are_saved_imported_and_undone(api, database):
    store(database, "/m/a.mp3", SONG)
    saved = api.post("tracks/1/corrections", json=WHOLE).json()
    assert (saved["form"], saved["corrections"]) == ("A", 1)
    assert api.post("tracks/1/labels", content="0 20 verse\n20 50 chorus\n").json()["form"] == "AB"
    assert api.post("tracks/1/labels", content="fLaC").json()["error"].startswith("the label file")
    assert api.delete(f"tracks/1/corrections?revision={saved['revision']}").status_code == 409
    assert api.delete("tracks/1/corrections?everything=true").json()["method"] == "auto"
    assert api.post("tracks/1/redo").json()["corrections"] == 2
    saved = api.post("tracks/1/corrections", json={"bpm": 90, "key": "8A"}).json()
    assert (saved["key"], saved["corrected"]) == ("A minor", ["sections", "bpm", "key"])
    history = api.get("tracks/1/corrections").json()
    assert (history["revision"], history["corrections"][-1]["bpm"]) == (saved["revision"], 90)


def test_a_backup_is_downloaded_and_restored(api, database, library):
    store(database, "/m/a.mp3", SONG)
    library.correct("a", key="D")
    backup = api.get("backup").content
    library.undo("a")
    assert api.post("restore", content=backup[:-9]).status_code == 422
    assert api.post("restore", content=backup).json()["restored"] == 1
    assert library.track("a").key == "D major"


def test_a_list_is_exported_in_its_own_order(api, database):
    for name in "abc":
        store(database, f"/m/{name}.mp3", SONG)
    lines = api.post("export?format=m3u8", json=[3, 1, 3]).text.splitlines()
    assert [line for line in lines if line.startswith("/")] == ["/m/c.mp3", "/m/a.mp3", "/m/c.mp3"]


def test_scan_and_prune_keep_to_the_librarys_folders(api, scan, music, tmp_path, monkeypatch):
    write(music / "a.flac", seed=1)
    scan(music)
    monkeypatch.setattr(runners, "start_runner", lambda *_: scan)
    private = write(tmp_path / "music-private" / "secret.flac").parent
    (music / "link").symlink_to(private)
    outside = [private, music / ".." / "music-private", music / "link", tmp_path, "/", "~", "music"]
    for path in outside:
        for route in ("scan", "prune"):
            assert api.post(route, json={"paths": [str(path)]}).status_code == 403, path
    (music / "link").unlink()
    assert api.get("library").json()["folders"] == [str(music)]
    assert api.post("scan", json={"scheduler": "anything"}).status_code == 400
    for odd in ("\0", "\ud800", "x" * 5000):
        body = json.dumps({"paths": [f"{music}/{odd}"]})
        answer = api.post("scan", content=body, headers={"Content-Type": "application/json"})
        assert answer.status_code in (400, 422)
    write(music / "b.flac", seed=2)
    assert api.post("scan", json={"paths": [str(music / "b.flac")]}).json()["analysed"] == 1
    (music / "a.flac").unlink()
    assert api.post("scan").json()["missing"] == 1
    assert api.post("prune", json={"dryrun": True}).status_code == 400
    assert api.post("prune", json={"dry_run": True}).json()["removed"] is False
    assert api.post("prune", json={}).json()["paths"] == [str(music / "a.flac")]
    assert api.get("tracks").json()["total"] == 1


def test_one_scan_runs_at_a_time(api, monkeypatch):
    def scan_twice(*_, **__):
        statuses.append(api.post("prune", json={}).status_code)
        raise OSError("the disk has gone")

    statuses = []
    monkeypatch.setattr(Library, "scan", scan_twice)
    statuses += [api.post("scan").status_code, api.post("prune", json={}).status_code]
    assert statuses == [409, 503, 200]


def test_every_error_has_one_shape(api, database, music, monkeypatch):
    store(database, write(music / "a.flac"), analysis_of("AB", 2.0))
    as_json = {"Content-Type": "application/json"}
    monkeypatch.setattr(Library, "status", lambda _: 1 / 0)
    answers = [
        (400, "year", api.get("tracks?q=yaer:3")),
        (400, "too large", api.get("tracks", params={"q": " , ".join(["x"] * 2001)})),
        (400, "limit", api.get("tracks?limit=1001")),
        (400, "offset", api.get(f"tracks?offset={10**30}")),
        (400, "id", api.get("tracks/x")),
        (400, "style", api.get("tracks/1/thumbnail?style=remix")),
        (400, "length", api.get("tracks/1/thumbnail?length=nan")),
        (400, "0.end", api.post("tracks/1/corrections", json={"sections": [{"start": 0}]})),
        (400, "JSON", api.post("tracks/1/corrections", content="{", headers=as_json)),
        (400, "body", api.post("tracks/1/corrections", content="[" * 10**5, headers=as_json)),
        (400, "WAV", api.post("theme", content="#EXTM3U\n/m/a.mp3")),
        (400, "too large", api.post("tracks/1/labels", content=bytes(20 * 10**6 + 1))),
        (400, "one range", api.get("tracks/1/audio", headers={"Range": "frames=1"})),
        (404, "no track 2", api.get("tracks/2")),
        (404, "Not Found", api.get("absent")),
        (405, "Method", api.put("tracks")),
        (400, "1 MB", api.post("export?format=csv", content=bytes(10**6 + 1), headers=as_json)),
        (400, "12 MB", api.post("theme", content=bytes(12 * 10**6 + 1))),
        (416, "range", api.get("tracks/1/audio", headers={"Range": "bytes=99999999-"})),
        (422, "no correction", api.delete("tracks/1/corrections")),
        (422, "the recording", api.post("theme", content=b"MThd")),
        (500, "unexpectedly", api.get("status")),
    ]
    for status, words, answer in answers:
        assert answer.status_code == status, answer.url
        assert list(answer.json()) == ["error"]
        assert words in answer.json()["error"]

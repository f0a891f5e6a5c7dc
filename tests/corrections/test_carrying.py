import shutil
from dataclasses import replace

import numpy as np
import pytest

from fixtures import sounds
from fixtures.stored import analysis_of
from indexer import Correction, Section
from indexer.corrections.carrying import moved
from indexer.crawl.workers import runners
from indexer.features.offset import offset_between
from indexer.features.profile import extract_profile
from indexer.themes import reencodings
from tests.support.serving import client_of, serving
from tests.themes.conftest import ProfileScanner
from tests.themes.songs import RATE, REED, band

MINE = (
    Section(0, 5.5, "A", "verse", name="Opening"),
    Section(5.5, 17.25, "B", "chorus", name="Hook"),
    Section(17.25, 24, "A", "verse"),
)


def silence(seconds):
    return np.zeros(round(seconds * RATE))


def song(*seeds, lead_in=0.0, **options):
    passages = [band(seed, **options) for seed in seeds or (1, 2, 3)]
    return np.concatenate([silence(lead_in), *passages]).astype(np.float32)


def write(path, samples):
    return sounds.write(path, samples[None], path.suffix[1:], RATE)


@pytest.fixture
def scan(database, monkeypatch):
    scanner = ProfileScanner(database, monkeypatch)
    monkeypatch.setattr(runners, "start_runner", lambda *_: scanner)
    return scanner


@pytest.fixture
def corrected(library, music, scan):
    write(music / "old.wav", song())
    write(music / "stranger.wav", song(4, 5, 6))
    scan(music)
    library.correct("title:old", MINE, bpm=120, meter=3, downbeat=0.5, key="Dm")


@pytest.fixture
def replaced(corrected, music, scan):
    shutil.move(music / "old.wav", music.parent)
    write(music / "new.flac", song(lead_in=2.34))
    scan(music)


@pytest.mark.parametrize("seconds", [0.026, 1.55, 9.0])
def test_the_offset_is_found_either_way_through_noise(seconds):
    copy = np.concatenate([song(lead_in=seconds), silence(2)])
    copy = 0.5 * copy + np.random.default_rng(0).normal(0, 5e-4, len(copy))
    old, new = extract_profile(song()), extract_profile(copy.astype(np.float32))
    assert offset_between(old, new) == pytest.approx(seconds, abs=0.015)
    assert offset_between(new, old) == pytest.approx(-seconds, abs=0.015)


@pytest.mark.parametrize(
    "other",
    [
        pytest.param(lambda: song(4, 5, 6), id="another song"),
        pytest.param(lambda: song(rubato=0.1, timbre=REED), id="another performance"),
        pytest.param(lambda: song(tempo=1.005), id="another speed"),
        pytest.param(lambda: song(1, 3, 2), id="another order"),
        pytest.param(lambda: song(1, 4, 3), id="another middle"),
        pytest.param(lambda: song(1, 2, 3, 3), id="a longer edit"),
        pytest.param(lambda: np.delete(song(), np.s_[12 * RATE : 13 * RATE]), id="a second cut"),
        pytest.param(lambda: silence(24).astype(np.float32), id="silence"),
    ],
)
def test_other_music_has_no_offset(other):
    old, new = extract_profile(song()), extract_profile(other())
    assert (offset_between(old, new), offset_between(new, old)) == (None, None)


@pytest.mark.both_engines
@pytest.mark.parametrize("is_pruned", [False, True])
def test_corrections_are_carried_once_and_can_be_undone(library, replaced, music, scan, is_pruned):
    old_history = library.history("title:old")
    if is_pruned:
        library.prune()
    (offer,) = library.carry_offers()
    assert (offer.track.name, offer.conflicts) == ("new", [])
    assert offer.old_path == (None if is_pruned else str(music / "old.wav"))
    assert offer.offset == pytest.approx(2.34, abs=0.015)
    assert [carried.track.form for carried in library.carry()] == ["ABA"]
    new = library.history("title:new").current
    assert [s.end for s in new.sections] == pytest.approx([7.84, 19.59, 26.34], abs=0.015)
    assert [s.name for s in new.sections] == ["Opening", "Hook", None]
    assert (new.bpm, new.meter, new.key) == (120, 3, "D minor")
    assert new.downbeat == pytest.approx(2.84, abs=0.015)
    assert library.carry_offers() == []

    assert library.undo("title:new").form == "ABAC"
    library.correct("title:new", key="C")  # this also forgets what could be redone
    library.prune()
    assert library.carry_offers() == []

    shutil.move(music.parent / "old.wav", music)
    scan(music)
    assert library.history("title:old") == old_history
    assert library.track("title:old").form == "ABA"


def test_a_file_that_is_overwritten_is_recognised(library, corrected, music, scan):
    sounds.write(music / "old.wav", song(lead_in=0.5)[None], "mp3", RATE)
    scan(music)
    assert [round(offer.offset, 1) for offer in library.carry()] == [0.5]
    assert library.track("title:old").form == "ABA"


def test_only_the_latest_of_a_chain_of_encodings_is_offered(library, replaced, music, scan):
    library.carry()
    (music / "new.flac").unlink()
    write(music / "newest.wav", song(lead_in=1))
    scan(music)
    assert [round(offer.offset, 1) for offer in library.carry()] == [-1.3]
    assert library.carry_offers() == []


def test_the_new_tracks_own_corrections_are_replaced_only_on_request(library, replaced):
    library.correct("title:new", key="C")
    assert [offer.conflicts for offer in library.carry_offers()] == [["key"]]
    assert (library.carry(), library.track("title:new").key) == ([], "C major")
    assert [offer.track.key for offer in library.carry(replace=True)] == ["D minor"]
    assert library.undo("title:new").key == "C major"


def test_corrections_of_different_values_are_combined(library, corrected, music, scan):
    library.correct("title:old", reset=["key"])
    (music / "old.wav").unlink()
    write(music / "new.flac", song())
    scan(music)
    library.correct("title:new", key="C")
    assert [(o.track.key, o.track.form) for o in library.carry()] == [("C major", "ABA")]


def test_nothing_is_searched_while_the_old_file_is_there_or_offline(
    library, corrected, music, scan, monkeypatch
):
    monkeypatch.delattr(reencodings, "reencodings")
    write(music.parent / "other" / "new.flac", song())
    scan(music.parent / "other")
    assert library.carry_offers() == []
    shutil.rmtree(music)
    scan()
    assert (library.track("title:old").state, library.carry_offers()) == ("offline", [])


def test_the_features_of_pruned_audio_are_not_searched_or_counted(library, replaced):
    library.prune()
    assert (library.status().tracks, library.status().failures) == (2, [])
    assert library.versions("title:new") == []
    assert {hit.track.name for hit in library.theme("title:new", section="A")} <= {"new"}


@pytest.mark.parametrize(
    ("offset", "duration", "ends", "downbeat"),
    [
        (0.026, 24.0, [5.526, 17.276, 24.0], 0.526),
        (-1.0, 30.0, [4.5, 16.25, 30.0], 1.5),  # the downbeat is that of the next bar
        (-5.45, 11.85, [11.85], 1.05),  # slivers at both ends are dropped
    ],
)
def test_moved_corrections_fit_the_new_track(offset, duration, ends, downbeat):
    heard = replace(analysis_of("A", duration), bpm=120, meter=4)
    new = moved(Correction(MINE, downbeat=0.5), offset, heard)
    assert (new.sections[0].start, [s.end for s in new.sections]) == (0, ends)
    assert new.downbeat == downbeat


def test_the_commands_offer_list_and_ask(songform, library, corrected, music):
    (music / "old.wav").unlink()
    write(music / "new.flac", song(lead_in=2))
    for command in (["scan"], ["prune", "--yes"]):
        assert "`songform carry`" in songform(*command).stderr
    for arguments, answer, code in [(["--dry-run"], "", 0), ([], "n\n", 0), ([], "", 1)]:
        result = songform("carry", *arguments, input=answer)
        assert ("+2.0" in result.stdout, result.exit_code) == (True, code)
    assert songform("carry", "--yes", "stranger").exit_code == 1
    library.correct("title:new", key="C")
    assert "would replace this track's corrected key" in songform("carry", "--yes").stdout
    assert library.track("title:new").form == "ABAC"
    assert "over to 1 track." in songform("carry", "--replace", input="y\n").stdout
    assert songform("carry").stdout == "Nothing to carry.\n"


def test_the_routes_list_and_carry(library, replaced):
    with serving(library) as address, client_of(address) as client:
        (offer,) = client.get("/api/v1/carry").json()
        assert offer["corrected"] == ["sections", "bpm", "meter", "downbeat", "key"]
        assert client.post("/api/v1/carry", json={"ids": []}).json() == []
        assert client.post("/api/v1/carry", json={"id": 1}).status_code in (400, 422)
        assert client.post("/api/v1/carry", json={"ids": [99]}).status_code == 404
        (carried,) = client.post("/api/v1/carry", json={"ids": [offer["track"]["id"]]}).json()
        assert (carried["track"]["form"], client.get("/api/v1/carry").json()) == ("ABA", [])

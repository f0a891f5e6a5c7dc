import os
import shutil
import threading

import numpy as np
import pytest
from sqlalchemy import select, update

from fixtures.sounds import sweep, write
from indexer.audio.containers.opening import InaccessibleError
from indexer.crawl.workers import tasks
from indexer.errors import SongformError
from indexer.store import schema, structures
from indexer.store.engine.database import DisconnectedError

pytestmark = pytest.mark.both_engines


def states(library):
    return {os.path.basename(track.path): track.state for track in library.ls()}


def outcomes(library):
    return {
        os.path.basename(failure.path): failure.outcome for failure in library.status().failures
    }


def test_a_rescan_touches_only_what_changed(scan, library, music):
    for seed in range(3):
        write(music / f"{seed}.wav", codec="wav", seed=seed)
    assert scan(music).analysed == 3
    assert (scan(music, music).unchanged, scan.calls) == (3, [])
    before = (music / "1.wav").stat()
    write(music / "1.wav", codec="wav", seed=9)
    os.utime(music / "1.wav", ns=(before.st_atime_ns, before.st_mtime_ns))
    report = scan(music)
    assert (report.analysed, report.unchanged, len(library.ls())) == (1, 2, 3)


def test_moves_copies_and_new_tags_need_no_analysis(scan, library, music):
    write(music / "a.flac", tags={"title": "Old"})
    write(music / "b.flac", seed=1)
    scan(music)
    ids = [track.id for track in library.ls()]
    write(music / "a.flac", tags={"title": "New"})
    (music / "b.flac").rename(music / "moved.flac")
    shutil.copy(music / "a.flac", music / "z.flac")
    report = scan(music)
    assert (report.updated, report.missing, set(scan.calls)) == (3, 0, {"inspect_file"})
    assert [track.name for track in library.ls()] == ["New", "moved", "New"]
    assert [track.id for track in library.ls()][:2] == ids


def test_a_renamed_root_is_followed(scan, library, music):
    write(music / "a.flac")
    scan(music)
    renamed = music.rename(music.with_name("renamed"))
    scan(renamed)
    assert [track.path for track in library.ls()] == [str(renamed / "a.flac")]


def test_copies_met_together_are_analysed_once(scan, library, music):
    shutil.copy(write(music / "a.flac"), music / "b.flac")
    scan(music)
    assert (scan.calls.count("analyze"), len(library.ls())) == (1, 2)


def test_a_new_version_of_a_method_does_not_decode(scan, library, music):
    write(music / "a.flac")
    scan(music)
    scan.version = 2
    assert (scan(music).analysed, "extract" in scan.calls) == (1, False)
    assert [track.form for track in library.ls()] == ["ABAB"]
    scan.extractor_version = 2
    assert (scan(music).analysed, "extract" in scan.calls) == (1, True)


def test_damaged_features_are_made_again(scan, database, music):
    write(music / "a.flac")
    scan(music)
    with database.write() as connection:
        connection.execute(update(schema.features).values(data=b"SFF1PK\3\4 damaged"))
    scan.version = 2
    assert (scan(music).analysed, "extract" in scan.calls) == (1, True)


def test_bad_files_are_named_and_not_retried_until_they_change(scan, library, music):
    write(music / "good.flac")
    write(music / "short.flac", sweep(1))
    write(music / "silent.flac", np.zeros_like(sweep()))
    (music / "empty.mp3").touch()
    (music / "text.mp3").write_text("not audio\n" * 100)
    assert len(scan(music).failures) == 4
    assert outcomes(library) == {
        "empty.mp3": "empty",
        "short.flac": "too-short",
        "silent.flac": "silent",
        "text.mp3": "unreadable",
    }
    assert (scan(music).failures, scan.calls, states(library)) == ([], [], {"good.flac": "present"})
    assert len(scan(music, retry=True).failures) == 4
    write(music / "text.mp3", codec="mp3")
    assert (scan(music).analysed, len(outcomes(library))) == (1, 3)


@pytest.mark.parametrize("step", ["content_hash.identify", "decode.decode_parts"])
def test_a_passing_read_error_is_tried_again(scan, library, music, monkeypatch, step):
    def fail(*_, **__):
        raise InaccessibleError("Input/output error")

    write(music / "a.flac")
    with monkeypatch.context() as flaky:
        flaky.setattr(f"indexer.audio.{step}", fail)
        scan(music)
    assert outcomes(library) == {"a.flac": "inaccessible"}
    assert (scan(music).analysed, outcomes(library)) == (1, {})


def test_a_failing_method_keeps_the_earlier_analysis(scan, library, music):
    write(music / "a.flac")
    scan(music)
    scan.version, scan.error = 2, ZeroDivisionError("oops")
    assert [failure.reason for failure in scan(music).failures] == ["ZeroDivisionError: oops"]
    assert [track.form for track in library.ls()] == ["AB"]
    scan.error = None
    assert (scan(music, retry=True).analysed, outcomes(library)) == (1, {})


def test_a_scan_never_deletes(scan, library, music):
    for seed, name in enumerate(["gone", "kept", "spoilt"]):
        write(music / f"{name}.flac", seed=seed)
    scan(music)
    (music / "gone.flac").unlink()
    (music / "spoilt.flac").write_bytes(b"?" * 999)
    assert scan(music).missing == 1
    assert list(states(library).values()) == ["missing", "present", "unreadable"]


@pytest.mark.parametrize("mount_point_stays", [True, False])
def test_an_offline_root_comes_back_without_analysis(scan, library, music, mount_point_stays):
    write(music / "a.flac")
    scan(music)
    away = music.rename(music.with_name("away"))
    if mount_point_stays:
        music.mkdir()
    assert (scan(music).offline, states(library)) == (1, {"a.flac": "offline"})
    away.replace(music)
    scan(music)
    assert (scan.calls, states(library)) == ([], {"a.flac": "present"})


def test_a_copy_of_an_offline_file_is_not_a_move(scan, library, music):
    write(music / "usb/a.flac")
    scan(music / "usb")
    shutil.copy(music / "usb/a.flac", music / "b.flac")
    (music / "usb").rename(music.with_name("away"))
    scan(music)
    assert states(library) == {"a.flac": "offline", "b.flac": "present"}


def test_a_name_that_is_not_utf_8_is_found_by_typing_it(scan, library, music):
    path = write(bytes(music) + b"/Beyonc\xe9.flac")
    scan(music)
    assert [os.fsencode(track.path) for track in library.ls("beyoncé")] == [path]
    assert library.ls("music") == []


def test_a_track_is_written_whole_or_not_at_all(scan, library, music, monkeypatch):
    write(music / "a.flac")
    with monkeypatch.context() as broken:
        broken.setattr(structures, "_to_rows", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            scan(music)
    assert (library.ls(), library.status().feature_bytes) == ([], 0)
    assert scan(music).analysed == 1


def test_a_file_that_changes_while_read_is_left_for_the_next_scan(
    scan, library, music, monkeypatch
):
    path, run = write(music / "a.flac"), scan.run

    def run_then_change(*arguments, **options):
        result = run(*arguments, **options)
        write(path, sweep(5))
        return result

    with monkeypatch.context() as racing:
        racing.setattr(scan, "run", run_then_change)
        assert [failure.outcome for failure in scan(music).failures] == ["changed"]
    assert library.ls() == []
    assert scan(music).analysed == 1


def test_a_drive_that_drops_out_in_mid_scan_blames_no_file(scan, library, music):
    for seed in range(5):
        write(music / f"{seed}.flac", seed=seed)

    def unmount(report):
        if report.done == 1:
            music.rename(music.with_name("away"))

    failures = scan(music, progress=unmount).failures
    assert {f.reason for f in failures} == {"it or its drive went away during the scan; scan again"}
    assert outcomes(library) == {}
    music.with_name("away").rename(music)
    assert (scan(music).analysed, len(library.ls())) == (len(failures), 5)


def test_the_follow_up_begins_when_a_slot_is_free_and_outlasts_a_restart(scan, music):
    for seed in range(4):
        write(music / f"{seed}.flac", seed=seed)
    reports, called_at = [], []

    def follow_up(database):
        called_at.append(reports[-1].done)
        if len(called_at) == 1:
            raise DisconnectedError("the server is restarting")

    scan(music, progress=reports.append, follow_up=follow_up)
    scan(music, progress=reports.append, follow_up=follow_up)
    assert called_at == [3, 3, 4]


def test_a_folder_that_never_existed_is_an_error(scan, library, music):
    with pytest.raises(SongformError, match="no such file or folder"):
        scan(music, music / "typo")
    assert library.status().roots == []


def test_another_method_leaves_the_default_features_in_place(scan, database, music):
    def stored():
        with database.read() as connection:
            return set(connection.execute(select(schema.features)))

    write(music / "a.flac")
    scan.extractor = "profile"
    scan(music)
    default = stored()
    scan.extractor = "other"
    for scan.extractor_version in (1, 2):
        assert scan(music, method="texture").analysed == 1
        assert default < stored()


def test_with_no_folder_the_known_ones_are_scanned(scan, library, music):
    for seed, name in enumerate(["one/a.flac", "two/b.flac"]):
        scan(write(music / name, seed=seed).parent)
    write(music / "two/c.flac", seed=2)
    write(music / "unknown/d.flac", seed=3)
    shutil.rmtree(music / "one")
    assert [warning.outcome for warning in scan().warnings] == ["offline"]
    assert states(library) == {"a.flac": "offline", "b.flac": "present", "c.flac": "present"}


def test_more_tasks_than_the_database_has_connections_run_at_once(scan, music, monkeypatch):
    scan.slots, run = 40, scan.run
    together = threading.Barrier(scan.slots, timeout=120)

    def run_together(task, *arguments, timeout):
        if task is tasks.analyse_file:
            together.wait()
        return run(task, *arguments, timeout=timeout)

    for seed in range(scan.slots):
        write(music / f"{seed}.wav", sweep(3.1, 8000, seed), "wav", 8000)
    monkeypatch.setattr(scan, "run", run_together)
    assert scan(music).analysed == 40

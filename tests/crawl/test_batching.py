"""Recording several files in one transaction."""

import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from fixtures.sounds import sweep, write
from fixtures.stored import analysis_of, record_of
from indexer.crawl import scan as scanning
from indexer.crawl.batching import Batcher
from indexer.crawl.index_file import DigestLocks
from indexer.crawl.workers.local import WorkerError
from indexer.store import catalog
from indexer.store.engine import bulk
from indexer.store.engine.database import StoreError
from indexer.store.results import Failure


@pytest.mark.both_engines
def test_each_file_of_a_batch_keeps_its_own_rows(database, library, monkeypatch):
    monkeypatch.setattr(bulk, "_MAX_PARAMETERS", 2)
    made = {f"/m/{form}\t\\.mp3": analysis_of(form, phrases="ab") for form in ("AB", "ABA", "AABC")}
    made["/m/beats.mp3"] = replace(analysis_of("AA"), beats=(0.5, 1.001), downbeats=(0.5,))
    records = [record_of(path, analysis, title="a\\N") for path, analysis in made.items()]
    spoilt = replace(records[0], path=b"/m/bad.mp3", tracks=(), failure=Failure("empty", "no"))
    with database.write() as connection:
        first = catalog.save_file(connection, record_of("/m/beats.mp3", analysis_of("ABC")))
        ids = catalog.save_files(connection, [spoilt, *records], {})
    assert (ids[b"/m/beats.mp3"], len(set(ids.values()))) == (first, 5)
    assert {track.path: replace(a, path=None) for track, a in library.show()} == made
    assert {track.tags.title for track in library.ls()} == {"a\\N"}
    assert [failure.path for failure in library.status().failures] == ["/m/bad.mp3"]


@pytest.mark.both_engines
def test_a_batch_that_the_database_refuses_leaves_nothing(database, library):
    unnamed = analysis_of("AB")
    unnamed = replace(
        unnamed, phrases=(replace(analysis_of("A", phrases="a").phrases[0], end=None),)
    )
    records = [record_of("/m/a.mp3", analysis_of("AB")), record_of("/m/b.mp3", unnamed)]
    with pytest.raises(StoreError, match=r"(?i)null"), database.write() as connection:
        catalog.save_files(connection, records, {})
    assert library.ls() == []


def test_with_a_queue_copies_are_analysed_once_and_a_move_is_kept(
    scan, library, music, monkeypatch
):
    monkeypatch.setattr(scanning, "_DONE_FOR_EACH_QUEUED", 1)
    for seed in range(6):
        write(music / f"a{seed}.wav", sweep(3.1, 8000, seed), "wav", 8000)
        shutil.copy(music / f"a{seed}.wav", music / f"b{seed}.wav")
    scan(music)
    assert (scan.calls.count("extract"), len(library.ls())) == (6, 12)
    ids = {track.id for track in library.ls()}
    for path in list(music.iterdir()):
        os.rename(path, path.with_name(f"moved {path.name}"))
    assert (scan(music).missing, {track.id for track in library.ls()}) == (0, ids)


def test_questions_that_arrive_during_a_call_share_the_next():
    calls, started, all_wait = [], threading.Event(), threading.Event()

    def doubled(questions):
        calls.append(sorted(questions))
        started.set()
        while not all_wait.wait(0.01) and len(batcher._waiting) < 3:
            pass
        all_wait.set()
        return [2 * question for question in questions]

    batcher = Batcher(doubled)
    with ThreadPoolExecutor(4) as threads:
        first = threads.submit(batcher.call, 0)
        started.wait()
        assert [*threads.map(batcher.call, [1, 2, 3]), first.result()] == [2, 4, 6, 0]
    assert calls == [[0], [1, 2, 3]]


def test_a_failed_call_fails_its_question_alone():
    batcher = Batcher(lambda questions: [1 / question for question in questions])
    with pytest.raises(ZeroDivisionError):
        batcher.call(0)
    assert batcher.call(2) == 0.5


def test_stopping_frees_a_copy_that_waits_for_its_original():
    locks = DigestLocks()
    locks.acquire("digest")
    with ThreadPoolExecutor(1) as threads:
        copy = threads.submit(locks.acquire, "digest")
        locks.close()
    assert isinstance(copy.exception(), WorkerError)

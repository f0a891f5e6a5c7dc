"""Query by humming: a tune against the melodies of the shortlist's recordings, in every key."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from indexer.store.engine.database import Database
from indexer.themes.melodies import melody_of
from indexer.themes.query import Findings, Match, Query
from indexer.themes.ranking import best_of_each_recording, without_overlaps
from indexer.themes.shortlist import shortlist
from indexer.themes.stored import chromagrams_by_audio, count_searched
from indexer.themes.tune import Tune
from indexer.themes.tune_alignment import align_tune
from indexer.themes.tune_cutoff import tune_cutoff
from indexer.themes.tune_places import Place, rough_places

_RECORDINGS_PER_ROUND, _MOST_RECORDINGS = 64, 320
_PLACES_PER_ROUND = 40
_PLACES_PER_RECORDING = 2  # until it is known to hold the tune
_LONG_SECONDS = 15.0  # of a tune: a longer one is aligned in fewer places
_SHARE_OF_BEST_PLACE = 0.5
_LIKE_A_REPEAT = 0.06  # below an occurrence in the same recording
_CLEAR_MARGIN = 0.06  # the cut-off may yet rise by this much, as more recordings are read


def search_tune(
    database: Database, query: Query, tune: Tune, audio_ids: Sequence[int] | None, at_least: int
) -> Findings:
    """Goes down the shortlist until it has found clear occurrences, and finds no more."""
    pairs = shortlist(database, query, audio_ids, at_least)
    recordings = list(dict.fromkeys(id_ for id_, _ in pairs))[: max(_MOST_RECORDINGS, at_least)]
    size = count_searched(database, audio_ids)
    per_round = _PLACES_PER_ROUND * min(1, _LONG_SECONDS / tune.seconds)
    places: list[Place] = []
    aligned: dict[Place, Match] = {}

    def align(chosen: Sequence[Place]) -> Findings:
        aligned.update(align_tune(tune, [place for place in chosen if place not in aligned]))
        return _judged(query, tune, list(aligned.values()), size)

    findings = align([])
    for rounds, first in enumerate(range(0, len(recordings), _RECORDINGS_PER_ROUND), start=1):
        batch = recordings[first : first + _RECORDINGS_PER_ROUND]
        melodies = [melody_of(*stored) for stored in chromagrams_by_audio(database, batch)]
        places = sorted(places + rough_places(tune, melodies), key=lambda place: -place.score)
        findings = align(_most_promising(places)[: max(2 * at_least, round(rounds * per_round))])
        findings = align(_beside_occurrences(places, findings.matches))
        clear = (m for m in findings.matches if m.score >= findings.cutoff + _CLEAR_MARGIN)
        holders = {match.audio_id for match in clear} - {query.audio_id}
        is_exhausted = holders and holders.isdisjoint(batch[len(batch) // 2 :])
        if is_exhausted and len(findings.matches) >= at_least:
            break
    return findings


def _most_promising(places: Sequence[Place]) -> list[Place]:
    """The best few of each recording, and then the rest."""
    seen: Counter[int] = Counter()

    def is_surplus(place: Place) -> bool:
        seen[place.melody.audio_id] += 1
        return seen[place.melody.audio_id] > _PLACES_PER_RECORDING

    return sorted(places, key=is_surplus)


def _beside_occurrences(places: Sequence[Place], matches: Sequence[Match]) -> list[Place]:
    """The good places of the recordings that hold the tune."""
    holders = {match.audio_id for match in matches if match.confident}
    best: dict[int, float] = {}
    return [
        place
        for place in places
        if (audio_id := place.melody.audio_id) in holders
        and place.score >= _SHARE_OF_BEST_PLACE * best.setdefault(audio_id, place.score)
    ]


def _judged(query: Query, tune: Tune, matches: Sequence[Match], size: int) -> Findings:
    distinct = without_overlaps(matches)
    threshold = tune_cutoff(tune, [m for m in distinct if m.audio_id != query.audio_id], size)
    enough = {
        best.audio_id: min(threshold, best.score - _LIKE_A_REPEAT)
        for best in best_of_each_recording(distinct)
        if best.score >= threshold
    }
    judged = [
        replace(m, tempo=query.tempo * m.tempo, confident=m.score >= enough.get(m.audio_id, 1))
        for m in distinct
    ]
    return Findings(judged, threshold)

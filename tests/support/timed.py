"""Analyses with a steady beat, written by hand."""

from dataclasses import replace

import numpy as np

from indexer.bars import with_bars


def in_time(analysis, bpm=120.0, meter=4, first_downbeat=0.0, **fields):
    step = 60 / bpm
    beats = np.arange(first_downbeat % step, analysis.duration - 0.01, step).tolist()
    downbeats = tuple(beats[round(first_downbeat // step) :: meter])
    return replace(
        analysis,
        sections=with_bars(analysis.sections, downbeats),
        beats=tuple(beats),
        downbeats=downbeats,
        bpm=bpm,
        meter=meter,
        **{"key": "A minor"} | fields,
    )

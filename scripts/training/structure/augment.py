"""Random changes to a track that keep its labels true."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from indexer.features.profile import BAND_STEPS_PER_DB, BANDS
from indexer.features.series import Array, Features, Series
from indexer.features.spectrum import FRAME_RATE
from synthesis.labels import Part
from training.structure.labelled import Labelled

# Mean loudness by role in units of the usual contrast between sections. These are assumed, not
# measured: the songs that have roles have no audio.
_LOUDNESS = {"chorus": 0.9, "intro": -1.3, "verse": -0.4, "silence": -8.0}
_USUAL_LEVEL_DB = 50.0  # above the floor of the stored levels, which counts as silence


def augmented(rng: Generator, track: Labelled, *, abridge: bool = True) -> Labelled:
    """Another take of the track, timed from its first audible frame."""
    track = _retimed(rng, track)
    if abridge and not track.phrases and len(track.sections) > 5 and rng.random() < 0.35:
        track = _abridged(rng, track)
    arrays = {name: series.values for name, series in track.features.series.items()}
    keys = _key_changes(rng, track.sections, arrays["chroma"].shape[1])
    power, noise = rng.uniform(0.75, 1.35), rng.choice([0, 1, 1]) * rng.uniform(0, 0.55)
    for name in ("chroma", "bass"):
        moved = np.take_along_axis(arrays[name], (np.arange(12)[:, None] - keys) % 12, axis=0)
        arrays[name] = _noisy(rng, (moved / (moved.mean() or 1)) ** power, noise)
    if "bands" not in arrays and rng.random() < 0.55:
        arrays["bands"] = _simulated_bands(rng, track.sections, arrays["chroma"].shape[1])
    elif "bands" in arrays and rng.random() < 0.18:
        arrays = {name: arrays[name] for name in ("chroma", "bass")}
    if "bands" not in arrays and rng.random() < 0.12:
        del arrays["bass"]
    series = {name: Series(values, FRAME_RATE) for name, values in arrays.items()}
    return replace(track, features=Features(track.features.duration, series))


def _retimed(rng: Generator, track: Labelled) -> Labelled:
    """The track at another tempo, which may also sway, or jump between sections."""
    chroma = track.features["chroma"]
    frames = chroma.values.shape[1]
    given = chroma.start + np.arange(frames) / FRAME_RATE
    stretch = np.full(frames, rng.normal(0, 0.12))
    if rng.random() < 0.12:
        stretch += gaussian_filter1d(rng.normal(size=frames), 40) * rng.uniform(0.1, 0.7)
    if rng.random() < (0.2 if track.phrases else 0.08):
        for index in rng.integers(0, len(track.sections), 1 + len(track.sections) // 4):
            part = track.sections[index]
            end = part.end if rng.random() < 0.75 else np.inf
            stretch[(given > part.start) & (given <= end)] = stretch[0] + rng.uniform(-0.42, 0.42)
    new = np.r_[0, np.cumsum(np.exp(stretch[1:]))] / FRAME_RATE
    wanted = np.arange(0, new[-1], 1 / FRAME_RATE)

    def moved(parts: tuple[Part, ...]) -> tuple[Part, ...]:
        times = (np.interp([part.start, part.end], given, new) for part in parts)
        timed = (replace(p, start=t[0], end=t[1]) for p, t in zip(parts, times, strict=True))
        return tuple(part for part in timed if part.length > 1)

    series = {
        name: Series(np.array([np.interp(wanted, new, row) for row in s.values]), FRAME_RATE)
        for name, s in track.features.series.items()
    }
    features = Features(float(new[-1]), series)
    return Labelled(track.name, features, moved(track.sections), moved(track.phrases))


def _abridged(rng: Generator, track: Labelled) -> Labelled:
    """The track less one or two inner sections, so that no song is recognised by its layout."""
    first = int(rng.integers(1, len(track.sections) - 3))
    last = first + int(rng.integers(1, 3))
    start, end = (round(track.sections[i].start * FRAME_RATE) for i in (first, last))
    gone = (end - start) / FRAME_RATE
    later = (replace(p, start=p.start - gone, end=p.end - gone) for p in track.sections[last:])
    series = {
        name: replace(s, values=np.delete(s.values, slice(start, end), axis=1))
        for name, s in track.features.series.items()
    }
    features = Features(track.features.duration - gone, series)
    return Labelled(track.name, features, (*track.sections[:first], *later))


def _key_changes(rng: Generator, sections: tuple[Part, ...], frames: int) -> Array:
    keys = np.zeros(frames, np.intp)
    if rng.random() < 0.12:
        part = sections[rng.integers(len(sections) // 2, len(sections))]
        last = frames if rng.random() < 0.7 else round(part.end * FRAME_RATE)
        keys[round(part.start * FRAME_RATE) : last] = rng.choice([1, 1, 2, 2, rng.integers(3, 12)])
    return keys


def _noisy(rng: Generator, chroma: Array, amount: float) -> Array:
    blur = rng.uniform(0.7, 2.5)
    noise = gaussian_filter1d(rng.normal(size=chroma.shape), blur) * (3.5 * blur) ** 0.5
    return np.maximum(0, chroma + amount * noise * (0.6 + 0.4 * chroma)) * chroma.any(axis=0)


def _simulated_bands(rng: Generator, sections: tuple[Part, ...], frames: int) -> Array:
    """Band levels for chroma that came without audio: a loose, often misleading, guide to form."""

    def colour(spread: float) -> Array:
        tilt = gaussian_filter1d(rng.normal(size=BANDS), 1.5) * 2 * np.linspace(1.6, 0.8, BANDS)
        return np.asarray(spread * (tilt + rng.normal(0, 0.6)))[:, None]

    def wander(seconds: float) -> Array:
        blur = seconds * FRAME_RATE
        return np.asarray(
            gaussian_filter1d(rng.normal(size=(BANDS, frames)), blur) * (3.5 * blur) ** 0.5
        )

    contrast, levels, colours = np.exp(rng.normal(0.2, 0.6)), np.zeros((BANDS, frames)), {}
    for part in sections:
        role = part.roles[0]
        usual = colours.setdefault((part.label, role), colour(0.8) + _LOUDNESS.get(role, 0.0))
        first, last = (round(t * FRAME_RATE + rng.normal(0, 3)) for t in (part.start, part.end))
        growth = min(1.0, 3 * part.start * FRAME_RATE / frames)
        levels[:, max(0, first) :] = usual + colour(rng.choice([0.2, 0.2, 0.9])) + growth
        if rng.random() < 0.3:  # an instrument enters halfway, or anywhere
            share = rng.choice([0.5, 0.5, 0.75, rng.random()])
            levels[:, max(0, round(first + share * (last - first))) :] += colour(0.9)
        if rng.random() < 0.2:  # a break or a fill before the next section
            levels[:, max(0, last - int(rng.integers(8, 40))) :] += colour(1.5) - 1
    levels = contrast * levels + rng.uniform(1, 2.5) * wander(0.5) + rng.uniform(0.3, 1) * wander(2)
    levels += rng.uniform(0.5, 1.5) * wander(0.7)[0]
    fade = min(frames, int(rng.choice([20, 40, 150])))
    levels[:, -fade:] -= np.linspace(0, 30, fade)
    return np.asarray((levels + _USUAL_LEVEL_DB) * BAND_STEPS_PER_DB)

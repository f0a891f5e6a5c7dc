"""Mixing any number of channels down to mono or stereo."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_LEFT = frozenset({"FL", "FLC", "BL", "SL"})
_RIGHT = frozenset({"FR", "FRC", "BR", "SR"})
_MAX_SAMPLE = 2.0**32  # above any real sample, yet low enough that sums of squares stay finite
_HALF_POWER = 0.5**0.5
_SURROUND_GAINS = dict.fromkeys(("BL", "BR", "SL", "SR"), _HALF_POWER) | {"LFE": 0.0}
_OPPOSITE_PHASE_CORRELATION = -0.7


def mix_down(
    channels: Sequence[NDArray[np.float32]], names: Sequence[str] = (), *, stereo: bool
) -> NDArray[np.float32]:
    """Mix channels of shape (n,) to stereo, of shape (2, n), or to mono, of shape (n,).

    NaN and absurdly large samples become silence. `names` are FFmpeg's channel names, such as FL
    and LFE. A channel without a name goes to both sides.
    """
    with np.errstate(all="ignore"):
        if len(channels) == 2 and not stereo and channels[0] @ channels[1] >= 0:
            # A fast path for the usual case. The sum of channels that are in phase has at least
            # their combined energy, so checking the sum checks both.
            mono = channels[0] + channels[1]
            if mono @ mono < _MAX_SAMPLE**2:
                mono *= np.float32(0.5)
                return mono
        energies = [float(channel @ channel) for channel in channels]
    if not sum(energies) < _MAX_SAMPLE**2:  # far quicker than checking each sample
        channels = [np.where(np.abs(each) < _MAX_SAMPLE, each, np.float32(0)) for each in channels]
    if len(channels) == 1:
        return np.stack([channels[0]] * 2) if stereo else channels[0]
    if len(channels) > 2:
        is_surround = stereo and {"FL", "FR"} <= set(names)
        weights = _surround_weights(names) if is_surround else _even_weights(names, len(channels))
        channels = list(weights @ np.stack(channels))
    return np.stack(channels) if stereo else _to_mono(*channels)


def _side_weights(names: Sequence[str]) -> NDArray[np.float32]:
    return np.array(
        [(1, 0) if n in _LEFT else (0, 1) if n in _RIGHT else (_HALF_POWER,) * 2 for n in names],
        dtype=np.float32,
    ).T


def _even_weights(names: Sequence[str], count: int) -> NDArray[np.float32]:
    weights = _side_weights(names or [""] * count)
    normalised: NDArray[np.float32] = weights / weights.sum(axis=1).max()
    return normalised


def _surround_weights(names: Sequence[str]) -> NDArray[np.float32]:
    """The downmix of ITU-R BS.775. It keeps the loudness, so the result may exceed full scale."""
    gains = [_SURROUND_GAINS.get(name, 1.0) for name in names]
    return _side_weights(names) * np.array(gains, dtype=np.float32)


def _to_mono(left: NDArray[np.float32], right: NDArray[np.float32]) -> NDArray[np.float32]:
    # Channels wired in opposite phase would cancel in a plain sum.
    scale = (float(left @ left) * float(right @ right)) ** 0.5
    opposed = float(left @ right) < _OPPOSITE_PHASE_CORRELATION * scale
    mono = left - right if opposed else left + right
    mono *= np.float32(0.5)
    return mono

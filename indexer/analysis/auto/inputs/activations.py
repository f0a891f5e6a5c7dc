"""What the frame network gives, and the segment network reads."""

from typing import NamedTuple

from indexer.features.networks.layers import Tensor


class Activations(NamedTuple):
    """A value per frame: logits, except the last two."""

    boundary: Tensor
    phrase_boundary: Tensor
    new_material: Tensor
    roles: Tensor
    progress: Tensor  # through the section, from -1 to 1
    log_length: Tensor  # of the section, relative to 20 s

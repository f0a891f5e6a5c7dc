"""Every tuned threshold of `auto`, with what it was chosen on. Lengths are in half-second frames.

"The scored sets" are billboard/dev, folk, standards, pop909/dev and classical, so their figures are
somewhat optimistic. Constants that define the networks' inputs stand beside the code in `inputs/`:
those cannot change without training again.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class KeyChanges:
    """Chosen on plots of the Billboard songs that scored worst."""

    random_match: float = 0.35  # the similarity that unrelated passages reach
    least_gain: float = 3.0
    same_key_weight: float = 1.5  # what repeats in the same key counts for more
    most_changes: int = 4


@dataclass(frozen=True)
class Boundaries:
    """Peak picking. Chosen on the scored sets."""

    least_probability: float = 0.03
    neutral_probability: float = 0.3  # a peak of this height is no evidence either way
    frames_per_candidate: int = 16
    longest_move: int = 12
    least_repeat_similarity: float = 0.55  # of boundaries that are added or dropped together


@dataclass(frozen=True)
class Level:
    """The search at one level of the hierarchy. Chosen on the scored sets, and for speed."""

    phrases: bool
    rounds: int
    search_networks: int  # of the ensemble, how many score every segmentation visited
    rescored: int  # how many of the best segmentations the whole ensemble scores again
    boundary_weight: float  # of the boundary activations in the final score
    boundary_bonus: float = 0.0  # for each boundary in that score


@dataclass(frozen=True)
class Search:
    """Chosen on the scored sets."""

    sections: Level = Level(False, rounds=4, search_networks=2, rescored=16, boundary_weight=0.1)
    phrases: Level = Level(
        True, rounds=2, search_networks=1, rescored=6, boundary_weight=1.5, boundary_bonus=0.7
    )
    initial_thresholds: tuple[float, ...] = (0.08, 0.12, 0.17, 0.25, 0.35, 0.5)
    # Without it the search strays to segmentations unlike any that the network was fitted on.
    exploration_boundary_weight: float = 0.4
    temperature: float = 1.5  # divides the scores, as the networks are overconfident


@dataclass(frozen=True)
class Labels:
    """Probabilities that two segments are the same material. Set by hand."""

    same: float = 0.5
    same_across_chunks: float = 0.7


@dataclass(frozen=True)
class Roles:
    """Chosen on the Billboard training songs, by cross-validation."""

    frame_network_share: float = 0.5  # from chroma alone
    frame_network_share_of_audio: float = 0.15
    letter_share: float = 0.5  # of a section's probabilities, taken from all its statements
    # What is a song. These were chosen on the recordings, Schubert's among them.
    not_a_song_odds: float = 0.15
    not_a_song_odds_in_rubato: float = 0.008
    rubato_steady_share: float = 0.75  # a track that keeps its tempo for less has rubato
    least_sung_share: float = 0.3
    least_steady_share: float = 0.8
    tempo_tolerance: float = 0.04


@dataclass(frozen=True)
class Choruses:
    """By logistic regression on the Billboard training songs and their rearrangements, held out."""

    least_probability: float = 0.1
    opening_repeat_cost: float = 1.3  # in log odds
    least_evidence: float = -1.8  # a lower one finds more choruses, and claims more false ones


@dataclass(frozen=True)
class Repeats:
    """Chosen on the scored sets, classical above all. A weight says how far a source is trusted."""

    phrase_weight: float = 0.8
    sequence_weight: float = 0.5
    runner_up_weight: float = 0.7
    runners_up: int = 4
    same_passage_overlap: float = 0.78  # over their union
    longest_ratio: float = 1.5  # of an occurrence to the usual one
    redundant_weight: float = 0.4  # of a part of a known repeat, or a sequence of several
    most_repeats: int = 12
    duplicate_overlap: float = 0.7  # a repeat is dropped if an earlier one holds it all so nearly
    least_path_contrast: float = 0.4  # between a close match and the usual one
    path_threshold: float = 0.45  # of the way from the usual match to a close one
    key_change_cost: float = 0.06


@dataclass(frozen=True)
class Thumbnail:
    """Chosen on the Billboard training songs, by cross-validation, and the recorded songs."""

    least_chorus_probability: float = 0.1
    fade_db: float = 4.0  # a passage that ends so far below the track's usual level counts for half
    inside_section_weight: float = 0.9  # a clip is better from the start of a section


@dataclass(frozen=True)
class Beats:
    """Costs are log probabilities. Chosen on degraded renderings of the development songs."""

    beat_bonus: float = 1.0
    tempo_weight: float = 0.8  # for each second
    tempo_change_cost: float = 25.0  # for each unit of the logarithm of the tempo
    tempo_jump_cost: float = 14.0  # the most that any change costs
    salience_beats: int = 17
    least_salience: float = 0.21  # mean activation on the beats of a track that has a pulse
    least_local_salience: float = 0.12
    least_steady_share: float = 0.8  # of the beats of a track that keeps one tempo


@dataclass(frozen=True)
class Downbeats:
    """Costs are log probabilities. Chosen as `Beats` was, and on bands/dev, folk and Schubert."""

    short_bar_cost: float = 9.0
    meter_change_cost: float = 12.0
    triple_cost: float = 0.05  # for each beat
    repeat_weight: float = 1.0
    boundary_weight: float = 2.0
    sure_probability: float = 0.75
    furthest_snap_bars: float = 0.4


@dataclass(frozen=True)
class Voice:
    """Chosen on the recorded songs and the rendered sets, in which nobody sings."""

    sure_probability: float = 0.85
    least_share_of_song: float = 0.06  # surely sung; below it a track is instrumental
    least_share_of_section: float = 0.4  # mean probability of a voice in a sung section


@dataclass(frozen=True)
class Key:
    """Below what any Billboard training song gets in cross-validation."""

    least_probability: float = 0.2


@dataclass(frozen=True)
class Blues:
    """Chosen on the Billboard training songs, of which 15 are blues, and on generated pieces."""

    least_fit: float = 0.05
    least_share: float = 0.4  # of the track
    least_significance: float = 1.6  # the mean fit, times the root of the number of frames
    same_label: float = 0.55  # the least probability that two choruses share a letter


@dataclass(frozen=True)
class Forms:
    """The calibration is fitted on the Billboard training songs, each held out."""

    # The thresholds of `Labels.same` that are tried, each with its probability.
    label_thresholds: tuple[tuple[float, float], ...] = (
        (0.88, 0.12), (0.7, 0.2), (0.5, 0.36), (0.3, 0.2), (0.12, 0.12),
    )  # fmt: skip
    segmentations: int = 10
    # Platt scaling, as the true form is often none of those that the search keeps.
    calibration_slope: float = 1.35
    calibration_offset: float = 0.3
    most_alternatives: int = 4
    least_probability: float = 0.005


@dataclass(frozen=True)
class Silence:
    """Set by hand."""

    below_loud_db: float = 52.0
    shortest_gap: int = 8  # a shorter silence is a pause in the music
    shortest_between_pieces: int = 24  # the music either side is analysed by itself


@dataclass(frozen=True)
class Config:
    key_changes: KeyChanges = KeyChanges()
    boundaries: Boundaries = Boundaries()
    search: Search = Search()
    labels: Labels = Labels()
    roles: Roles = Roles()
    choruses: Choruses = Choruses()
    repeats: Repeats = Repeats()
    thumbnail: Thumbnail = Thumbnail()
    voice: Voice = Voice()
    key: Key = Key()
    blues: Blues = Blues()
    forms: Forms = Forms()
    silence: Silence = Silence()
    beats: Beats = Beats()
    downbeats: Downbeats = Downbeats()


CONFIG = Config()

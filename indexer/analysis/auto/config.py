"""The tuned thresholds, weights and costs with which `auto` decodes its networks' outputs.

Lengths are in frames of half a second, unless a name or a comment gives another unit. Each class
names the music on which its main values were chosen. "The scored sets" are billboard/dev, folk,
standards, pop909/dev and classical, so the figures measured on those are somewhat optimistic.

Two kinds of number are not here. Those that define the networks' inputs stay beside the code in
`inputs/` and `indexer/features/`, because they cannot change without training again. Those that
only bound time and memory, guard the arithmetic, define a model's states or set the width of a
small window stay in `decoding/`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class KeyChanges:
    """Finding lasting changes of key. Chosen on plots of the Billboard songs that scored worst."""

    random_match: float = 0.35  # the similarity that unrelated passages reach
    least_gain: float = 3.0  # the summed similarity that undoing a change must add
    same_key_weight: float = 1.5  # how much more a repeat counts if it needs no transposing
    most_changes: int = 4


@dataclass(frozen=True)
class Boundaries:
    """Picking candidate boundaries from the activations. Chosen on the scored sets."""

    least_probability: float = 0.03  # a lower peak is no candidate
    neutral_probability: float = 0.3  # a peak of this height is no evidence either way
    shortest_segment: int = 4
    base_candidates: int = 4  # any track may have this many candidates...
    frames_per_candidate: int = 16  # ...and one more for every so many frames
    longest_move: int = 12  # how far one step of the search may move a boundary
    least_repeat_similarity: float = 0.55  # candidates this alike are added or dropped together


@dataclass(frozen=True)
class Level:
    """The search for sections, or that for phrases. Chosen on the scored sets, and for speed."""

    phrases: bool
    rounds: int  # of proposing segmentations and scoring them
    search_networks: int  # how many networks of the ensemble score every segmentation visited
    rescored: int  # how many of the best segmentations the whole ensemble scores again
    boundary_weight: float  # the weight of the boundary activations in the final score
    boundary_bonus: float = 0.0  # added to the final score for each boundary


@dataclass(frozen=True)
class Search:
    """The search over segmentations. Chosen on the scored sets."""

    sections: Level = Level(False, rounds=4, search_networks=2, rescored=16, boundary_weight=0.1)
    phrases: Level = Level(
        True, rounds=2, search_networks=1, rescored=6, boundary_weight=1.5, boundary_bonus=0.7
    )
    # The search starts from the candidates above each of these probabilities.
    initial_thresholds: tuple[float, ...] = (0.08, 0.12, 0.17, 0.25, 0.35, 0.5)
    # The weight of the boundary activations while searching. Without them the search strays to
    # segmentations unlike any that the network was fitted on.
    exploration_boundary_weight: float = 0.4
    combined_with: int = 3  # how many runners-up each round combines with the best segmentation
    temperature: float = 1.5  # divides the scores, because the networks are overconfident


@dataclass(frozen=True)
class Labels:
    """Giving two segments the same letter. These values were set, not fitted."""

    same: float = 0.5  # the probability of being the same material that they must exceed
    same_across_chunks: float = 0.7  # the same, for segments in different chunks of a long track


@dataclass(frozen=True)
class Roles:
    """Naming each section's role. Chosen on the Billboard training songs, by cross-validation."""

    # The frame networks' share in the role probabilities. The segment networks have the rest.
    frame_network_share: float = 0.5  # for a track given as chroma alone
    frame_network_share_of_audio: float = 0.15
    letter_share: float = 0.5  # the share that a section takes from all sections with its letter
    # The values below decide what is a song. They were chosen on the recordings, including
    # Schubert's. A track is no song if the odds of `part` against the sung roles are higher.
    not_a_song_odds: float = 0.15
    not_a_song_odds_in_rubato: float = 0.008
    rubato_steady_share: float = 0.75  # a track with less of its length at one tempo has rubato
    least_sung_share: float = 0.3  # a track is always a song if this much of it is sung...
    least_steady_share: float = 0.8  # ...and this much is at one tempo
    tempo_tolerance: float = 0.04  # the relative difference within which a tempo is the same


@dataclass(frozen=True)
class Choruses:
    """Deciding whether a song has a chorus.

    Fitted by logistic regression on the Billboard training songs and their rearrangements, with
    each song held out of the networks that analysed it.
    """

    least_probability: float = 0.1  # the mean that the two likeliest choruses must reach
    sung_probability: float = 0.5  # a section counts as sung if its sung roles add up to more
    smoothing: float = 0.01  # added to a probability and its complement before taking log odds
    opening_repeat_cost: float = 1.3  # log odds lost if the first two sung sections are alike
    least_evidence: float = -1.8  # log odds; a lower value finds more choruses, and more false ones


@dataclass(frozen=True)
class Repeats:
    """Choosing the further clusters. Chosen on the scored sets, classical above all."""

    # How far each source of candidates is trusted.
    phrase_weight: float = 0.8
    sequence_weight: float = 0.5
    runner_up_weight: float = 0.7
    longest_sequence: int = 4  # in sections
    runners_up: int = 4  # how many other segmentations supply candidates
    same_passage_overlap: float = 0.78  # the intersection over union at which two spans are one
    same_place: int = 8  # spans whose offsets in two occurrences differ by less are the same part
    longest_ratio: float = 1.5  # how much longer or shorter than the median an occurrence may be
    redundant_weight: float = 0.4  # for a part of a known repeat, or a sequence of several
    most_repeats: int = 12
    # A cluster is dropped if an earlier one matches each of its spans by this intersection over
    # union.
    duplicate_overlap: float = 0.7


@dataclass(frozen=True)
class Paths:
    """Tracing repeats in the self-similarity matrix. Chosen as `Repeats` was."""

    least_contrast: float = 0.4  # a close match is at least this far above the median similarity
    threshold: float = 0.45  # a cell matches from this share of the way up to a close match
    key_change_cost: float = 0.06  # taken from the similarity of a match in another key
    # A mismatch costs this many times what a match gains, so that a path stops at a change of
    # material and does not bridge it.
    mismatch_weight: int = 3
    shortest: int = 14  # a shorter path is dropped
    longest_gap: int = 24  # a path is split where it does not match for about this long
    most_paths: int = 10


@dataclass(frozen=True)
class Alignment:
    """Measuring the key and tempo of an occurrence against the first one."""

    warp_cost: float = 0.1  # for each step of the alignment that is not diagonal
    # Added for each frame to the untransposed alignment. Music seldom changes key, and keys a
    # fifth apart look much alike.
    same_key_bonus: float = 0.06
    whole_share: float = 0.88  # an alignment that covers more of a passage is taken to cover it all
    # The tempo ratio comes from the beats if it is this close to 1 in a steady track, or this
    # close to the alignment's ratio. Both are differences of logarithms.
    same_tempo: float = 0.04
    same_metrical_level: float = 0.2


@dataclass(frozen=True)
class Thumbnail:
    """Choosing the thumbnail.

    Chosen on the Billboard training songs, by cross-validation, and on the recorded songs.
    """

    clip: int = 30  # the chorus probability is averaged over this length, so less scores lower
    least_chorus_probability: float = 0.1  # a refrain inside a section needs this much
    inside_section_weight: float = 0.9  # a clip is better from the start of a section
    base_score: float = 0.05  # added to the probability, so that the other factors always count
    longest_ratio: float = 1.5  # a section longer than this times the median is atypical
    typicality_exponent: float = 0.25  # how much an atypical length lowers the score
    confidence_weight: float = 0.1  # how much the section's confidence raises the score
    fade_db: float = 4.0  # a passage with one end this much quieter scores half
    fade_exponent: int = 4  # how sharply the score falls around `fade_db`
    pickup_beats: int = 4  # how many beats before the passage are searched for a sung pickup
    pickup_probability: float = 0.5  # a beat is sung if the voice's mean probability is higher


@dataclass(frozen=True)
class Beats:
    """Tracking beats. Chosen on degraded renderings of the development songs.

    Costs and bonuses are log probabilities.
    """

    beat_bonus: float = 1.0  # added for each beat, so that weak beats are not skipped
    tempo_weight: float = 0.8  # the weight of the network's tempo estimate, for each second
    tempo_smoothing: tuple[int, int] = (5, 31)  # moving means of that estimate, in frames of 4 s
    tempo_floor: float = 0.002  # added to each tempo's probability, so that none is ruled out
    tempo_change_cost: float = 25.0  # for each unit by which the logarithm of the tempo changes
    tempo_jump_cost: float = 14.0  # the most that any change of tempo costs
    salience_beats: int = 17  # a beat's salience is the mean activation of this many around it
    least_salience: float = 0.21  # a track with a lower mean salience has no beats
    least_local_salience: float = 0.12  # a beat with a lower salience is dropped
    fewest_beats: int = 8  # fewer beats give no tempo
    interval_tolerance: float = 0.06  # a usual interval between beats is this near the median
    least_steady_share: float = 0.8  # a track keeps one tempo if more of its intervals are usual


@dataclass(frozen=True)
class Downbeats:
    """Tracking bars. Chosen as `Beats` was, and on bands/dev, folk and Schubert.

    Costs are log probabilities.
    """

    short_bar_cost: float = 9.0  # for a bar that ends early
    meter_change_cost: float = 12.0
    triple_cost: float = 0.05  # for each beat in a bar of three
    # Added to the activations for a downbeat and for another beat, so that weak ones say little.
    downbeat_floor: float = 0.02
    other_beat_floor: float = 0.06
    context_beats: int = 12  # two beats are compared by the chroma of this many around each
    neighbours: int = 4  # how many of the most similar beats lend a beat their evidence
    repeat_weight: float = 1.0  # the weight of an identical beat's evidence, against a beat's own
    boundary_weight: float = 2.0  # log odds added to a beat that falls on a section boundary
    boundary_spread_seconds: float = 0.2  # the deviation of the Gaussian by which that falls off
    sure_probability: float = 0.75  # boundaries move to downbeats whose mean probability is higher


@dataclass(frozen=True)
class Timing:
    """Moving boundaries to the nearest downbeat or beat."""

    furthest_downbeat_bars: float = 0.4
    furthest_downbeat_share: float = 0.45  # of the shorter phrase beside the boundary
    furthest_downbeat_seconds: float = 0.7  # for the end of a repeat that is no phrase boundary
    furthest_beat_seconds: float = 0.35


@dataclass(frozen=True)
class Voice:
    """Telling what is sung. Chosen on the recorded songs, and on rendered sets with no singer."""

    sure_probability: float = 0.85  # a frame with a higher probability is surely sung
    least_share_of_song: float = 0.06  # a track with less surely sung is instrumental
    least_share_of_section: float = 0.4  # the mean probability of a voice in a sung section


@dataclass(frozen=True)
class Key:
    """Naming the key."""

    # No key is named below this. Every Billboard training song gets more in cross-validation.
    least_probability: float = 0.2


@dataclass(frozen=True)
class Blues:
    """Finding twelve-bar choruses.

    Chosen on the Billboard training songs, of which 15 are blues, and on generated pieces.
    """

    triad_weight: int = 2  # the weight of the matched chords as evidence of a root; the bass has 1
    mean_share: float = 0.5  # how much of a root's mean evidence over the track is taken away
    sharpness: int = 3  # scales a root's lead over the other two, before tanh limits it
    shortest_chorus: int = 22
    longest_chorus: int = 109
    length_tolerance: float = 0.08  # how far the log of a chorus's length may be from the usual
    slack: int = 3  # the gap or overlap that is allowed between consecutive choruses
    least_fit: float = 0.05  # a chorus must fit the chords better, on a scale of -1 to 1
    least_share: float = 0.4  # the choruses must fill this much of the track
    least_significance: float = 1.6  # the mean fit, times the root of the number of frames
    same_label: float = 0.55  # the least probability that two choruses share a letter


@dataclass(frozen=True)
class Forms:
    """The probabilities of forms. Calibrated on the Billboard training songs, each held out."""

    # The values of `Labels.same` that are tried, each with its probability.
    label_thresholds: tuple[tuple[float, float], ...] = (
        (0.88, 0.12), (0.7, 0.2), (0.5, 0.36), (0.3, 0.2), (0.12, 0.12),
    )  # fmt: skip
    segmentations: int = 10  # how many of the best segmentations are summed over
    least_edge_probability: float = 0.02  # a less likely length of intro or coda is left out
    # Platt scaling, because the true form is often none of those that the search keeps.
    calibration_slope: float = 1.35
    calibration_offset: float = 0.3
    most_alternatives: int = 4
    least_probability: float = 0.005  # a less likely alternative is not reported


@dataclass(frozen=True)
class Silence:
    """Telling silence from music. These values were set, not fitted."""

    below_loud_db: float = 52.0  # audio this far below the track's loud passages is silent
    chroma_share: float = 0.05  # without audio, chroma under this share of its mean is silent
    section_share: float = 0.8  # a section with a greater share of silent frames is silence
    shortest_edge_seconds: float = 1.0  # less silence at either end joins the section beside it
    shortest_gap: int = 8  # a shorter silence is a pause in the music
    shortest_between_pieces: int = 24  # the music either side of one is analysed separately
    shortest_piece_seconds: float = 6.0  # a shorter piece is one section


@dataclass(frozen=True)
class Config:
    key_changes: KeyChanges = KeyChanges()
    boundaries: Boundaries = Boundaries()
    search: Search = Search()
    labels: Labels = Labels()
    roles: Roles = Roles()
    choruses: Choruses = Choruses()
    repeats: Repeats = Repeats()
    paths: Paths = Paths()
    alignment: Alignment = Alignment()
    thumbnail: Thumbnail = Thumbnail()
    voice: Voice = Voice()
    key: Key = Key()
    blues: Blues = Blues()
    forms: Forms = Forms()
    silence: Silence = Silence()
    beats: Beats = Beats()
    downbeats: Downbeats = Downbeats()
    timing: Timing = Timing()


CONFIG = Config()

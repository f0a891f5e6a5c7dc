from itertools import pairwise

import numpy as np
import pytest

from indexer.analysis.auto import METHOD

RNG = np.random.default_rng(0)
CHROMAS = {
    "silent": np.zeros((12, 300)),
    "three seconds": RNG.random((12, 30)),
    "seven seconds": RNG.random((12, 71)),
    "flat": np.ones((12, 400)),
    "one chord": np.tile(np.eye(12)[:, :1], 900),
    "noise": RNG.random((12, 1203)),
    "two clicks": np.eye(12, 500) + np.eye(12, 500, 488),
    "a click in each gap": RNG.random((12, 900)) * (np.arange(900) % 70 == 0),
    "a short loop": np.tile(RNG.random((12, 20)) ** 4, 90),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CHROMAS)
def test_any_chroma_gives_a_well_formed_analysis(name):
    analysis = METHOD.analyze(METHOD.from_chroma(CHROMAS[name], 10.0, None))
    for level in (analysis.sections, analysis.phrases):
        assert (level[0].start, level[-1].end) == (0, analysis.duration)
        assert all(a.end == b.start for a, b in pairwise(level))
        assert all(span.length > 0 for span in level)
    assert {s.start for s in analysis.sections} <= {p.start for p in analysis.phrases}
    spans = [analysis.thumbnail, *(o for c in analysis.clusters for o in c.occurrences)]
    assert all(0 <= span.start < span.end <= analysis.duration for span in spans)
    assert all(0 <= x.confidence <= 1 for x in (analysis, *analysis.sections))

from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

from fixtures.sounds import write
from fixtures.stored import analysis_of, store
from indexer.features.series import Features, Series
from indexer.render.plots import chart
from indexer.render.plots.fonts import fit_text
from indexer.render.plots.matrix import draw
from indexer.render.plots.similarity import self_similarity
from tests.support.corrected import SONG, correct
from tests.support.timed import in_time

_CHANCE = np.random.default_rng(0)
# In each, the first 20 s come again at 30 s.
_STEPS = _CHANCE.integers(12, size=30)[np.r_[0:30, 0:20]]
KINDS = {
    "chroma": Series(np.eye(12)[:, _STEPS].repeat(10, axis=1), 10.0),
    "notes": Series(np.array([np.arange(50), np.full(50, 0.9), 60 + _STEPS]), 0.0),
    "textures": Series(_STEPS.repeat(50)[None], 50.0),
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_matrix_shows_a_repeat_above_the_methods_own_panel(kind):
    features = Features(50.0, {kind: KINDS[kind]})
    matrix, span = self_similarity(features)
    assert (matrix.shape, span.end) == ((100, 100), 50)
    assert max(range(20, 80), key=lambda lag: matrix.diagonal(lag).mean()) == 60
    panels = [axes.get_ylabel() for axes in draw("x", SONG, features).axes[1:]]
    assert panels == [kind] * (kind != "chroma") + ["repeats", "phrases", "sections"]


def test_plot_writes_a_picture_and_replaces_only_its_own(library, scan, music, songform, tmp_path):
    write(music / "a.flac", tags={"title": r"$\frac{$ <b> 音"})
    scan.extractor = "profile"
    scan(music)
    (tmp_path / "a.png").write_text("a cover")
    for _ in range(2):
        assert songform("plot", music, "--out", tmp_path).stdout == f"{tmp_path}/a (2).png\n"
    assert imread(tmp_path / "a (2).png").shape[0] > 1000
    correct(library, (), "AAB")
    (drawing,) = library.plot(out=tmp_path, format="svg")
    assert ElementTree.parse(drawing).find(".//{*}image") is not None
    assert songform("plot", "absent").exit_code == 1


def chart_texts(library):
    figure = chart.draw(*next(library.show()))
    lacking = fit_text(figure)
    return figure, figure.axes[0].texts, lacking


def test_the_chart_has_names_bars_and_times(library, database, songform, tmp_path):
    store(database, "/m/a.mp3", in_time(SONG), title=r"$\frac{$ <b>")
    correct(library, (), "AB", [20, 30], name=["Exposition", None], role=["part", "chorus"])
    words = "|".join(text.get_text() for text in chart_texts(library)[1])
    assert "Exposition|1–10|10 bars|0:00–0:20" in words
    assert "Chorus|11–25|15 bars|0:20–0:50" in words
    for format_ in ("pdf", "pdf", "svg"):
        result = songform(
            "plot", "id:1", "--style", "chart", "--format", format_, "--out", tmp_path
        )
        assert result.stdout == f"{tmp_path}/a (chart).{format_}\n"
    assert b"/Count 1 " in (tmp_path / "a (chart).pdf").read_bytes()
    assert ElementTree.parse(tmp_path / "a (chart).svg").getroot().tag.endswith("svg")


@pytest.mark.filterwarnings("error:Glyph")
def test_a_crowded_chart_stays_on_its_page_and_borrows_fonts(library, database):
    # Of the fonts that come with Matplotlib, only STIX has this letter.
    store(database, "/m/a.mp3", analysis_of("ABC" * 12), title="\u1d81 long" * 40)
    figure, (title, *others), lacking = chart_texts(library)
    assert not lacking
    assert len(title.get_fontfamily()) > 1
    assert title.get_text().endswith("…")
    for text in (title, *others[-9:]):
        assert figure.bbox.contains(text.get_window_extent().x1, text.get_window_extent().y0)

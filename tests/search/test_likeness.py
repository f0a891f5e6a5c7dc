import pytest

from fixtures.stored import analysis_of, store

VERSES = ["verse", "verse", "bridge", "verse"]
RANKED = {
    "model": analysis_of("AABA", role=VERSES),
    "twin": analysis_of("AABA", 11.0, role=VERSES),
    "slow": analysis_of("AABA", 20.0, role=VERSES),
    "jig": analysis_of("AABA"),
    "reprise": analysis_of("AABAA"),
    "rondo": analysis_of("ABACADA"),
}


@pytest.fixture(autouse=True)
def _tracks(url, database):
    for name, analysis in RANKED.items():
        store(database, f"/m/{name}.mp3", analysis)


@pytest.mark.both_engines
def test_like_ranks_by_form_then_roles_then_length(library, url):
    for query in ("like:model", "like:/m/model.mp3", "like:id:1"):
        assert [track.name for track in library.ls(query)] == list(RANKED)
    assert [track.name for track in library.ls("like:model ^twin", limit=2)] == ["model", "slow"]


@pytest.mark.parametrize(
    ("term", "code", "reason"),
    [
        ("like:absent", 1, "no track matches absent"),
        ("like:mp3", 1, "several tracks match mp3:\n  id:4  jig"),
        ("like:", 2, "needs a track"),
        ("^like:model", 2, "cannot be negated"),
        ("liek:model", 2, "did you mean like?"),
    ],
)
def test_like_needs_one_track(songform, term, code, reason):
    result = songform("ls", term)
    assert result.exit_code == code
    assert reason in result.stderr


@pytest.mark.both_engines
def test_status_shows_the_commonest_forms(songform, url):
    assert "forms     4 AABA, 1 AABAA, 1 ABACADA\n" in songform("status").stdout

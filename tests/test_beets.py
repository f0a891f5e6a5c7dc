"""The plugin, through the real `beet` command."""

import os
import subprocess
import sys

import pytest

from fixtures.sounds import sweep, write
from indexer import Library

LABELS = {
    "standard": "0 1 verse\n1 2 verse\n2 3 bridge\n3 4 verse\n",
    "pop": "0 1 verse\n1 2 chorus\n2 3 verse\n3 4 chorus\n",
}


class Beets:
    def __init__(self, folder, settings=""):
        self.folder = folder
        self.configure(settings)

    def configure(self, settings):
        (self.folder / "config.yaml").write_text(
            f"plugins: [songform]\ndirectory: {self.folder / 'music'}\n"
            f"import: {{autotag: no, quiet: yes}}\nsongform: {{db: forms.db, jobs: 1, {settings}}}"
        )

    def run(self, *arguments, code=0):
        environment = os.environ | {
            "BEETSDIR": str(self.folder),
            "PYTHONPATH": os.pathsep.join(sys.path),
        }
        command = [sys.executable, "-m", "beets", *map(str, arguments)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        assert (done.returncode, "Traceback" in done.stderr) == (code, False), done.stderr
        return done

    def ls(self, *query, template="$title"):
        return sorted(self.run("ls", "-f", template, *query).stdout.splitlines())

    def add(self, title, *options, samples=None):
        tags = {"title": title, "artist": "Band", "album": title}
        path = write(self.folder / "new" / title / "a.flac", samples, seed=len(title), tags=tags)
        return self.run("import", *options, path.parent)


@pytest.fixture(scope="module")
def corrected(tmp_path_factory):
    """Two tracks whose forms a user has set in songform, and one that is too short for any."""
    beets = Beets(tmp_path_factory.mktemp("beets"), "auto: no")
    for title, seconds in (("standard", 4), ("pop", 4), ("jingle", 1)):
        tags = {"title": title, "artist": "Band", "album": "Album"}
        write(beets.folder / "new" / f"{title}.flac", sweep(seconds, seed=len(title)), tags=tags)
    beets.run("import", beets.folder / "new")
    assert not (beets.folder / "forms.db").exists()
    assert "too-short" in beets.run("songform").stderr
    with Library(beets.folder / "forms.db") as library:
        for title, labels in LABELS.items():
            (beets.folder / "labels.lab").write_text(labels)
            library.import_labels(beets.folder / "labels.lab", f"title:{title}")
    assert "2 of 3 tracks have a form" in beets.run("songform").stdout
    return beets


def test_the_fields_hold_the_users_corrections(corrected):
    assert corrected.ls("form:", template="$form $form_roles") == [
        "AABA verse,verse,bridge,verse",
        "ABAB verse,chorus,verse,chorus",
    ]


@pytest.mark.parametrize(
    ("query", "titles"),
    [
        ("form:XXY", ["standard"]),
        ("form:=x*x", ["standard"]),
        ("^form:XXY", ["jingle", "pop"]),
        ("form:chorus,verse", ["pop"]),
        ("form:verse-chorus", ["pop"]),
        ("title:=pop , title:=stand", ["pop"]),
    ],
)
def test_a_form_is_matched_as_songform_does(corrected, query, titles):
    assert corrected.ls(*query.split()) == titles


@pytest.mark.parametrize("term", ["form:A+B", "form:~AABA"])
def test_a_bad_pattern_is_explained(corrected, term):
    assert "is not a form" in corrected.run("ls", term, code=1).stderr


@pytest.mark.parametrize("options", [[], ["--singletons"]])
def test_an_import_analyses_the_copy(tmp_path, options):
    beets = Beets(tmp_path)
    beets.add("song", *options)
    with Library(tmp_path / "forms.db") as library:
        (track,) = library.ls()
    assert beets.ls("form_confidence:0..1", template="$path $form") == [
        f"{track.path} {track.form}"
    ]


def test_a_database_that_fails_does_not_fail_an_import(tmp_path):
    beets = Beets(tmp_path)
    (tmp_path / "forms.db").write_text("not a database, " * 10)
    assert "the import is done" in beets.add("song").stderr
    assert "forms.db" in beets.run("songform", code=1).stderr


def test_a_missing_file_keeps_its_form_and_silence_loses_it(tmp_path):
    beets = Beets(tmp_path)
    beets.add("song")
    (path,) = beets.ls(template="$path")
    os.remove(path)
    assert "no such file" in beets.run("songform").stderr
    assert beets.ls("form:") == ["song"]
    write(path, 0 * sweep())
    assert "silent" in beets.run("songform").stderr
    assert beets.ls("form:") == []

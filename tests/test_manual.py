"""The manual's examples work, and its references list what the code has."""

import ast
import doctest
import inspect
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import write_reference

import indexer
import songform
from indexer.web.app import create_app
from tests.support.serving import serving

CLONE = Path(__file__).parents[1]
DOCS = CLONE / "docs"


def blocks_of(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE))


def run_examples(page, names):
    examples = doctest.DocTestParser().get_doctest(blocks_of(page, "pycon"), names, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert (failed, attempted > 10) == (0, True)


@pytest.fixture(scope="module")
def demo_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    with songform.Library(folder / "music.db") as library:
        library.demo(folder / "music")
    return folder


@pytest.fixture
def demo(demo_folder, monkeypatch):
    monkeypatch.chdir(demo_folder)
    with songform.Library("music.db") as library:
        yield library


def test_the_examples_of_the_python_page(demo):
    run_examples("python.md", {})


def test_the_examples_of_the_reference(demo):
    public = {name: getattr(songform, name) for name in songform.__all__}
    run_examples("python-reference.md", public | {"library": demo})


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_examples_of_the_http_page(demo):
    with serving(demo) as site:
        script = blocks_of("http.md", "sh").replace("http://127.0.0.1:8440", site)
        script = script.replace("curl ", "curl --noproxy '*' ")
        said = subprocess.check_output(["sh", "-ec", script], text=True)
    assert said.startswith('{"total": 1, "tracks": [{"id": ')
    assert all(words in said for words in ('"confident": true', '"corrected"', '"unchanged": 4'))


def test_the_reference_is_current():
    page = write_reference.PAGE.read_text(encoding="utf-8")
    assert page == write_reference.reference(), "run scripts/write_reference.py"


def test_every_method_is_in_the_reference_and_has_a_route():
    methods = {name for name in dir(songform.Library) if not name.startswith("_")}
    assert methods == set(re.findall(r"^#### (\w+)", write_reference.reference(), re.MULTILINE))
    page = (DOCS / "http.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `([A-Z]+) ([^`?]+).*?` \| (.*?) \|", page, re.MULTILINE)
    served = {name for _, _, names in rows for name in re.findall(r"\w+", names)}
    assert served == methods - {"close", "copy", "name"}
    described = create_app(library=None).openapi()["paths"]
    routes = {(verb.upper(), path) for path, verbs in described.items() for verb in verbs}
    assert routes == {(verb, f"/api/v1{path}") for verb, path, _ in rows}


def test_every_type_that_the_api_names_is_public():
    declared = {
        name
        for file in CLONE.glob("indexer/**/*.py")
        for name in re.findall(r"^class (\w+)", file.read_text(encoding="utf-8"), re.MULTILINE)
    }
    named = set(re.findall(r"\w+", blocks_of("python-reference.md", "python")))
    raised = set(re.findall(r"`(\w+Error)`", write_reference.reference())) & declared
    assert (named & declared | raised) - set(songform.__all__) == {"Path"}  # pathlib's


def test_type_checkers_see_every_public_name():
    (checked,) = (n for n in ast.parse(inspect.getsource(indexer)).body if isinstance(n, ast.If))
    assert sorted(name.asname for line in checked.body for name in line.names) == indexer.__all__


def test_links_lead_to_pages_and_headings_that_exist():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings}

    broken = []
    for page in [*CLONE.glob("*.md"), *DOCS.glob("*.md")]:
        for link in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text(encoding="utf-8")):
            file, _, anchor = link.partition("#")
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, link))
    assert broken == []

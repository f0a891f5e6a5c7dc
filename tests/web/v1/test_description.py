"""Requests made up from the OpenAPI description: none gets a 5xx, and answers fit it."""

import pytest
import schemathesis
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from indexer import Library
from indexer.web.app import create_app
from tests.support.serving import serving
from tests.themes import songs
from tests.themes.conftest import ProfileScanner

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
DESCRIPTION = create_app(library=None).openapi()
OPERATIONS = [
    (method.upper(), path)
    for path, methods in DESCRIPTION["paths"].items()
    for method in methods
    if path != "/api/v1/demo"  # it takes no input, and ten seconds
]
# Made-up text seldom names a track or makes a query, so these take its place in some requests.
REAL = {
    "q": ["", "form:AB", "maybe:ABAC bpm-", "like:id:1", "original , cover"],
    "within": ["", "cover"],
    "section": ["A", "chorus"],
    "notes": [songs.typed(1)],
}
SLOW = ("plot", "scan", "themes", "versions")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("described")
    songs.write(folder / "original.wav", *map(songs.band, (1, 2, 1)))
    songs.write(folder / "cover.wav", *(songs.band(seed, key=3) for seed in (1, 2, 1)))
    with Library(folder / "library.db") as library, pytest.MonkeyPatch.context() as patch:
        ProfileScanner(library._database, patch)(folder)
        patch.undo()
        with serving(library) as address:
            yield address


@pytest.mark.parametrize(("method", "path"), OPERATIONS)
def test_no_request_gets_a_server_error(site, method, path):
    operation = schemathesis.openapi.from_dict(DESCRIPTION)[path][method]
    cases = st.one_of(*(operation.as_strategy(generation_mode=mode) for mode in GenerationMode))
    examples = 8 if path.endswith(SLOW) else 40

    @settings(max_examples=examples, database=None, suppress_health_check=list(HealthCheck))
    @given(cases, st.sampled_from([True, True, False]), st.data())
    def send(case, is_real, data):
        if is_real and "id" in (case.path_parameters or {}):
            case.path_parameters["id"] = 1
        for name in sorted(REAL.keys() & set(case.query or ())):
            if data.draw(st.booleans()):
                case.query[name] = data.draw(st.sampled_from(REAL[name]))
        # Without a range, a loop is a gigabyte.
        headers = {"Range": "bytes=0-999"} if path.endswith("loop") else None
        case.call_and_validate(base_url=site, headers=headers, checks=CHECKS)

    send()

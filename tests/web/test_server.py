"""Who can reach the server, and how it starts and stops."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest
import uvicorn

from fixtures.sounds import write
from fixtures.stored import analysis_of, store
from indexer.web import server, unversioned
from tests.support.corrected import SONG
from tests.support.serving import client_of, serving

WHOLE = [{"start": 0, "end": 50, "label": "A", "role": "part"}]
TOKEN = "s3cret+/="
BEARER = {"Authorization": f"Bearer {TOKEN}"}


@contextmanager
def running(url, **variables):
    """`songform serve` as a process, and a client of it."""
    command = [sys.executable, "-m", "indexer", "--db", url, "serve", "--port", "0"]
    environment = os.environ | variables
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            with client_of(process.stdout.readline().split()[1]) as client:
                yield process, client
        finally:
            process.send_signal(signal.SIGINT)


@pytest.fixture
def guarded(library, database):
    store(database, "/m/a.mp3", SONG)
    with serving(library, token=TOKEN) as site, client_of(site) as client:
        yield client


@pytest.mark.parametrize("api", ["/api", "/api/v1"])
def test_other_sites_can_neither_read_nor_write(client, database, library, api):
    corrections = f"{api}/tracks/1/corrections"
    body = WHOLE if api == "/api" else {"sections": WHOLE}
    store(database, "/m/a.mp3", SONG)
    foreign = [
        {"Host": "music.example"},
        {"Host": "localhost.example:8440"},
        {"Host": "192.0.2.1:8440"},
        {"Origin": "http://music.example"},
        {"Origin": "http://localhost:9000"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ]
    for headers in foreign:
        assert client.post(corrections, json=body, headers=headers).status_code == 403
        assert client.get(f"{api}/tracks", headers=headers).status_code == 403
    assert library.ls()[0].method == "auto"
    linked = client.get("/tracks/1", headers={"Sec-Fetch-Site": "cross-site"})
    assert "default-src 'self'" in linked.raise_for_status().headers["content-security-policy"]
    own = {"Host": "[::1]:8440", "Origin": "http://[::1]:8440"}
    assert client.post(corrections, json=body, headers=own).json()["form"] == "A"


def test_a_shared_server_answers_to_its_own_names(library):
    with serving(library, ["studio"]) as site, client_of(site) as client:
        hosts = ("Studio:8440", "192.0.2.1", "music.example")
        statuses = [client.get("/", headers={"Host": host}).status_code for host in hosts]
    assert statuses == [200, 200, 403]


def test_serve_listens_on_loopback_until_interrupted(library, url):
    with running(url) as (process, client):
        assert client.base_url.host == "127.0.0.1"
        assert "songform" in client.get("/").text
    assert process.returncode == 0


def test_a_busy_port_is_named(songform):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = songform("serve", "--port", taken.getsockname()[1])
    assert result.exit_code == 1
    assert "--port" in result.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_stopping_leaves_no_temporary_audio(database, url, music, tmp_path, stop):
    store(database, write(music / "a.flac"), analysis_of("AB", 2.0))
    (temporary := tmp_path / "temporary").mkdir()
    with running(url, TMPDIR=str(temporary)) as (process, client):
        client.get("/api/v1/tracks/1/audio").raise_for_status()
        assert any(temporary.iterdir())
        process.send_signal(stop)
        assert process.wait(60) == 0
    assert not any(temporary.iterdir())


def test_a_token_guards_every_route(guarded, library):
    described = guarded.get("/api/v1/openapi.json", headers=BEARER).json()["paths"]
    routes = [(method, path) for path, methods in described.items() for method in methods]
    routes += [(method, r.path) for r in unversioned.ROUTES for method in r.methods]
    others = ["/", "/tracks/1", "/static/app.js", "/api/v1/openapi.json", "/absent"]
    routes += [(method, path) for path in others for method in ("GET", "POST")]
    wrong = [{}, {"Authorization": "Bearer s3cret"}, {"Authorization": f"Basic {TOKEN}"}]
    for method, path in routes:
        for headers in wrong:
            answer = guarded.request(method, re.sub("{.*}", "1", path), headers=headers, json=WHOLE)
            assert answer.status_code == 401, (method, path)
    assert library.ls()[0].method == "auto"
    assert list(guarded.get("/api/v1/tracks").json()) == ["error"]
    assert guarded.get("/api/v1/tracks", headers=BEARER).json()["total"] == 1
    assert guarded.get("/api/v1/tracks", headers=BEARER | {"Host": "a.example"}).status_code == 403


def test_signing_in_gives_a_cookie_that_is_not_the_token(guarded):
    assert guarded.post("/", data={"token": "é"}).status_code == 401
    foreign = {"Origin": "http://music.example"}
    assert guarded.post("/", data={"token": TOKEN}, headers=foreign).status_code == 403
    answer = guarded.post("/tracks/1?t=5", data={"token": TOKEN})
    assert (answer.status_code, answer.headers["location"]) == (303, "/tracks/1?t=5")
    cookie = answer.headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert "s3cret" not in cookie
    assert guarded.get("/api/tracks/1").status_code == 200
    forged = {"Cookie": cookie.partition("=")[0] + "=" + TOKEN}
    assert guarded.get("/api/tracks/1", headers=forged).status_code == 401


def test_signing_in_never_leads_to_another_site(guarded):
    for path in ("//music.example/", "/%5Cmusic.example", "/%2Fmusic.example"):
        answer = guarded.post(str(guarded.base_url).rstrip("/") + path, data={"token": TOKEN})
        assert re.match(r"/[^/\\]", answer.headers["location"])


def test_the_token_can_come_from_the_environment(library, url):
    with running(url, SONGFORM_TOKEN=TOKEN) as (_, client):
        statuses = [client.get("/api/v1/status", headers=h).status_code for h in ({}, BEARER)]
    assert statuses == [401, 200]


@pytest.mark.parametrize("token", ["", "two words", "é"])
def test_a_token_that_no_header_can_hold_is_refused(songform, token):
    result = songform("serve", "--port", 0, "--token", token)
    assert (result.exit_code, "token" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("host", "token", "warns"),
    [("0.0.0.0", None, True), ("0.0.0.0", TOKEN, False), ("127.0.0.1", None, False)],
)
def test_serving_others_with_no_token_warns(library, monkeypatch, caplog, host, token, warns):
    monkeypatch.setattr(uvicorn.Server, "run", lambda *_: None)
    monkeypatch.setattr(server, "_stop_on_signals", lambda _: None)
    server.serve(library, host, 0, lambda _: None, token)
    assert ("--token" in caplog.text) == warns

"""Scans on a cluster behind Dask's TLS, set up as docs/many-machines.md says."""

import json
import shutil
import subprocess
from contextlib import ExitStack

import dask
import pytest

from fixtures.interrupting import contents
from indexer.crawl.workers.local import WorkerError
from indexer.errors import UsageError
from tests.support.cluster import Cluster

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not on the PATH")
SETTINGS = "distributed.comm.tls"


def new_certificate(folder):
    folder.mkdir()
    command = "openssl req -x509 -newkey rsa:2048 -nodes -days 365 -subj /CN=songform"
    outputs = ["-keyout", "key.pem", "-out", "cert.pem"]
    subprocess.run([*command.split(), *outputs], cwd=folder, check=True, capture_output=True)
    return {"cert": str(folder / "cert.pem"), "key": str(folder / "key.pem")}


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secured")
    pair = new_certificate(folder / "ours")
    tls = {"ca-file": pair["cert"], "scheduler": pair, "worker": pair, "client": pair}
    settings = {"distributed": {"comm": {"require-encryption": True, "tls": tls}}}
    (folder / "tls.yaml").write_text(json.dumps(settings))
    with ExitStack() as stack:
        environment = stack.enter_context(pytest.MonkeyPatch.context())
        environment.setenv("DASK_CONFIG", str(folder / "tls.yaml"))
        stack.enter_context(dask.config.set({SETTINGS: dask.config.get(SETTINGS) | tls}))
        cluster = Cluster(folder, stack, protocol="tls")
        cluster.add_worker("steady")
        yield cluster


def test_a_scan_over_tls_equals_a_local_one(secured, library, url, collection):
    assert secured.address.startswith("tls://")
    library.scan(collection.folder, scheduler=secured.address)
    assert contents(url) == collection.undisturbed


@pytest.mark.parametrize("is_scheduler_trusted", [True, False])
def test_the_wrong_certificate_is_named(
    secured, library, music, tmp_path, monkeypatch, is_scheduler_trusted
):
    monkeypatch.setattr("indexer.crawl.workers.cluster._CONNECT_SECONDS", 1)
    pair = new_certificate(tmp_path / "other")
    wrong = {"client": pair} if is_scheduler_trusted else {"ca-file": pair["cert"]}
    with (
        dask.config.set({f"{SETTINGS}.{name}": value for name, value in wrong.items()}),
        pytest.raises(WorkerError, match="certificate"),
    ):
        library.scan(music, scheduler=secured.address)


@pytest.mark.parametrize(
    ("protocol", "settings", "message"),
    [
        ("tls", {"tls.ca-file": None}, "needs ca-file and client.cert"),
        ("tls", {"tls.ca-file": "absent.pem", "tls.client.cert": "absent.pem"}, "cannot load"),
        ("tcp", {"require-encryption": True}, "must begin with tls://"),
    ],
)
def test_wrong_settings_are_a_clear_error(secured, library, music, protocol, settings, message):
    with (
        dask.config.set({f"distributed.comm.{name}": value for name, value in settings.items()}),
        pytest.raises(UsageError, match=message),
    ):
        library.scan(music, scheduler=secured.address.replace("tls", protocol))

"""Driving the system's own Firefox through Marionette, its built-in WebDriver server.

Playwright drives only its own build of Firefox reliably: its channel for a stock Firefox sends
commands that Firefox ESR lacks. Marionette's messages are JSON with the length in front, so the
few commands that the tests need take no further package.
"""

import json
import os
import socket
import subprocess
import time
from contextlib import contextmanager

_PATIENCE_SECONDS = 60  # only a failure waits this long
_PREFERENCES = {
    "marionette.port": 0,  # any free port, which Firefox then writes into the profile
    "browser.dom.window.dump.enabled": True,  # prints the errors of scripts
    # The tests' server has a numeric address, so Firefox needs to look up no host at all.
    "network.dns.disabled": True,
    "network.trr.mode": 5,  # no DNS over HTTPS either
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "dom.push.connection.enabled": False,
    # Spare processes would only cost time.
    "dom.ipc.processPrelaunch.enabled": False,
    "browser.newtabpage.enabled": False,
    "browser.startup.page": 0,
}
# WebDriver's codes for these keys.
ENTER, CONTROL, DOWN = "\ue007", "\ue009", "\ue015"


@contextmanager
def running_firefox(program, folder):
    """Yields a headless `Firefox`, which keeps its profile and its log in `folder`."""
    folder.mkdir()
    lines = [f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in _PREFERENCES.items()]
    (folder / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", folder]
    # Firefox writes to the home folder even when its profile is elsewhere.
    environment = os.environ | {"HOME": str(folder), "MOZ_CRASHREPORTER_DISABLE": "1"}
    log, port_file = folder / "log.txt", folder / "MarionetteActivePort"
    with log.open("wb") as output:
        process = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
    try:
        _wait(lambda: port_file.exists() and port_file.read_text(), bool, f"a port. See {log}")
        address = ("127.0.0.1", int(port_file.read_text()))
        with (
            socket.create_connection(address, 2 * _PATIENCE_SECONDS) as connection,
            connection.makefile("rwb") as stream,
        ):
            yield Firefox(stream, log)
    finally:
        process.kill()  # its child processes follow
        process.wait()


class Firefox:
    """One tab. Keys and the mouse are real input, and elements are named by CSS selectors."""

    def __init__(self, stream, log):
        self._stream, self._log = stream, log
        self._receive()  # the greeting
        self._send("NewSession")
        self._send("SetWindowRect", width=1280, height=1100)

    def goto(self, url):
        self._send("Navigate", url=url)

    def evaluate(self, expression):
        return self._send("ExecuteScript", script=f"return {expression}", args=[])["value"]

    def expect(self, selector, wanted, of="textContent"):
        """Wait until the elements have the `wanted` list of values for a JavaScript property."""
        values = f"[...document.querySelectorAll({json.dumps(selector)})].map((e) => e.{of})"
        _wait(lambda: self.evaluate(values), lambda found: found == wanted, f"{selector}: {wanted}")

    def type(self, text, holding=""):
        """Press each key of `text`, with the modifier keys of `holding` down."""
        steps = [("keyDown", key) for key in holding]
        steps += [(step, key) for key in text for step in ("keyDown", "keyUp")]
        steps += [("keyUp", key) for key in holding]
        self._perform("key", [{"type": step, "value": key} for step, key in steps])

    def click(self, selector):
        self.drag(selector, 0)

    def drag(self, selector, pixels):
        """Drag the first match to the right."""
        query = f"document.querySelector({json.dumps(selector)})"
        element = _wait(lambda: self.evaluate(query), bool, selector)
        self.evaluate(f"{query}.scrollIntoView({{ block: 'center' }})")
        steps = [
            {"type": "pointerMove", "origin": element, "x": 0, "y": 0},
            {"type": "pointerDown", "button": 0},
            {"type": "pointerMove", "origin": "pointer", "x": pixels, "y": 0},
            {"type": "pointerUp", "button": 0},
        ]
        self._perform("pointer", steps)

    def script_errors(self, site):
        lines = self._log.read_text(errors="replace").splitlines()
        return [line for line in lines if line.startswith(f"JavaScript error: {site}")]

    def _perform(self, device, steps):
        self._send("PerformActions", actions=[{"type": device, "id": device, "actions": steps}])

    def _send(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%b" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert not error, f"{command}: {error['message']}"
        return result

    def _receive(self):
        length = b""
        while (character := self._stream.read(1)).isdigit():
            length += character
        assert length, f"Firefox has stopped. See {self._log}"
        return json.loads(self._stream.read(int(length)))


def _wait(read, is_wanted, description):
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not is_wanted(found := read()):
        assert time.monotonic() < deadline, f"found {found!r} while waiting for {description}"
        time.sleep(0.05)
    return found

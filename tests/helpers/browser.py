"""Headless Chromium, with a real mouse and keyboard. It is driven through a pipe, and opens only the given files."""

import contextlib
import itertools
import json
import os
import select
import subprocess

from headless import chromium_command

_PATIENCE = 120  # seconds
_KEYS = {"Tab": 9, "Enter": 13, "Escape": 27, "ArrowUp": 38, "ArrowRight": 39, "ArrowDown": 40}


class Browser:
    """One tab. `faults` are its page's errors and refusals, and `fetched` all that it asked for but data: addresses."""

    def __init__(self, process):
        self._process, self._numbers, self._unread, self._session = process, itertools.count(1), b"", {}
        self.faults, self.fetched = [], []
        tab = self.send("Target.createTarget", url="about:blank")
        self._session = self.send("Target.attachToTarget", **tab, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.send(f"{domain}.enable")
        self.send("Emulation.setFocusEmulationEnabled", enabled=True)

    def _next(self):
        while b"\0" not in self._unread:
            assert select.select([self._process.stdout], [], [], _PATIENCE)[0], "Chromium does not answer"
            data = self._process.stdout.read(1 << 20)
            assert data, "Chromium has ended"
            self._unread += data
        text, _, self._unread = self._unread.partition(b"\0")
        message = json.loads(text)
        if message.get("method") in ("Runtime.exceptionThrown", "Log.entryAdded"):
            self.faults.append(message["params"])
        elif message.get("method") == "Network.requestWillBeSent":
            address = message["params"]["request"]["url"]
            self.fetched += [] if address.startswith("data:") else [address]
        return message

    def send(self, method, **parameters):
        """A command of the DevTools protocol, and its result."""
        number = next(self._numbers)
        message = {"id": number, "method": method, "params": parameters, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._next()).get("id") != number:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def open(self, path, width=1000, script=True, media="screen"):
        self.faults, self.fetched = [], []
        self.send("Emulation.setDeviceMetricsOverride", width=width, height=800, deviceScaleFactor=1, mobile=False)
        self.send("Emulation.setScriptExecutionDisabled", value=not script)
        self.send("Emulation.setEmulatedMedia", media=media)
        self.send("Page.navigate", url=path.as_uri())
        while self._next().get("method") != "Page.loadEventFired":
            pass

    def value(self, expression):
        answer = self.send("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def seen(self, selector):
        """The text of each such element that is shown, with one space between words."""
        found = f"[...document.querySelectorAll({json.dumps(selector)})].filter((one) => one.checkVisibility())"
        return [" ".join(text.split()) for text in self.value(f"{found}.map((one) => one.innerText ?? '')")]

    def point(self, selector, across=0.5, down=0.5):
        """Move the mouse to these shares of the first such element that is shown."""
        x, y = self.value(f"""{{
            const one = [...document.querySelectorAll({json.dumps(selector)})].find((one) => one.checkVisibility());
            one.scrollIntoView({{block: "center"}});
            const box = one.getBoundingClientRect();
            [box.x + {across} * box.width, box.y + {down} * box.height];
        }}""")
        self.send("Input.dispatchMouseEvent", type="mouseMoved", x=x, y=y)
        return {"x": x, "y": y}

    def click(self, selector):
        place = self.point(selector)
        for kind in ("mousePressed", "mouseReleased"):
            self.send("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **place)

    def press(self, key):
        for kind in ("rawKeyDown", "keyUp"):
            self.send("Input.dispatchKeyEvent", type=kind, key=key, code=key, windowsVirtualKeyCode=_KEYS[key])


@contextlib.contextmanager
def browsing(profile):
    """With a new profile in that folder."""
    # Chromium reads its commands from descriptor 3, and answers on 4.
    piping = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
    command = [*piping, *chromium_command(profile), "--remote-debugging-pipe"]
    # Conda's QGIS sets paths that are not for the system's programs.
    environment = {"PATH": os.environ["PATH"], "HOME": str(profile)}
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, env=environment
    ) as process:
        try:
            yield Browser(process)
        finally:
            process.terminate()

"""Headless Chromium, driven through its DevTools pipe with real clicks and keys."""

import base64
import json
import os
import shutil
import subprocess

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1200,1000 --remote-debugging-pipe"
)
TWO_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


class Browser:
    def __init__(self, folder):
        self.folder, self._count, self._session, self._unread = folder, 0, {}, b""
        self.events = []
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        offline = [f"--user-data-dir={folder / 'user'}", "--host-resolver-rules=MAP * ~NOTFOUND"]
        # Chromium takes commands on descriptor 3, and answers on 4.
        piped = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        command = [*piped, CHROMIUM, *FLAGS.split(), *as_root, *offline]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        target = self.ask("Target.createTarget", url="about:blank")
        self._session = self.ask("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Runtime", "Log"):
            self.ask(f"{domain}.enable")

    def close(self):
        self._session = {}
        with self._process:
            self.ask("Browser.close")

    def ask(self, method, **params):
        self._count += 1
        request = {"id": self._count, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(request).encode() + b"\0")
        self._process.stdin.flush()
        while (message := self._next()).get("id") != self._count:
            self.events.append(message)
        assert "error" not in message, message
        return message["result"]

    def _next(self):
        while b"\0" not in self._unread:
            self._unread += (more := self._process.stdout.read1(2**20))
            assert more, "Chromium has ended."
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def open(self, page, scripts=True):
        file = self.folder / f"page-{self._count}.html"
        file.write_text(page, encoding="utf-8")
        self.ask("Emulation.setScriptExecutionDisabled", value=not scripts)
        self.events = []
        self.ask("Page.navigate", url=file.as_uri())
        while not any(each.get("method") == "Page.loadEventFired" for each in self.events):
            self.events.append(self._next())
        if scripts:
            self.value(TWO_FRAMES)

    @property
    def complaints(self):
        kinds = ("Runtime.exceptionThrown", "Log.entryAdded")
        told = [each["params"] for each in self.events if each.get("method") in kinds]
        return [each for each in told if each.get("entry", {}).get("level") != "warning"]

    def value(self, script):
        found = self.ask(
            "Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in found, found
        return found["result"].get("value")

    def text(self, selector):
        return self.value(f"document.querySelector({selector!r}).innerText")

    def place(self, selector):
        """Scrolls to an element, and gives its left, top, width and height."""
        return self.value(f"""{{
            const element = document.querySelector({selector!r});
            element.scrollIntoView({{block: "nearest"}});
            const box = element.getBoundingClientRect();
            [box.left, box.top, box.width, box.height];
        }}""")

    def mouse(self, kind, x, y, **more):
        self.ask("Input.dispatchMouseEvent", type=kind, x=x, y=y, **more)
        self.value(TWO_FRAMES)

    def drag(self, x, y, by=0):
        self.mouse("mousePressed", x, y, button="left", clickCount=1)
        self.mouse("mouseMoved", x + by, y, button="left")
        self.mouse("mouseReleased", x + by, y, button="left", clickCount=1)

    def click(self, selector):
        left, top, width, height = self.place(selector)
        self.drag(left + width / 2, top + height / 2)

    def press(self, key):
        self.ask("Input.dispatchKeyEvent", type="keyDown", key=key)
        self.value(TWO_FRAMES)

    def pdf(self):
        return base64.b64decode(self.ask("Page.printToPDF")["data"])

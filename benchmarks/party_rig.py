"""A party for the benchmark, the pictures and the tests. All of it stays on the loopback address."""

import asyncio
import itertools
import re
import secrets
import shutil
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager
from pathlib import Path

import aiohttp

from benchmarks.live_rig import PATIENCE_S, wait_until

TELEVISION = {"viewport": {"width": 1920, "height": 1080}}
PHONE = {"viewport": {"width": 390, "height": 800}, "is_mobile": True, "has_touch": True}

# With this, --lan takes the loopback address for the network's.
_PROGRAM = """
from streamsep.cli.main import main
from streamsep.karaoke.party import network
network.lan_addresses = lambda: [network.LOOPBACK]
main()
"""
_CHROMIUM_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--no-proxy-server"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


class Party:
    """`streamsep party`, from when it plays. `stage`, `host` and `guest` are the printed addresses."""

    def __init__(self, environment, *arguments):
        self._folder = tempfile.TemporaryDirectory()
        log = Path(self._folder.name) / "printed.log"
        command = [sys.executable, "-c", _PROGRAM, "party", "--no-browser", "--port", 0, *arguments]
        with log.open("w") as file:
            self.process = subprocess.Popen(
                list(map(str, command)), env=environment, stdin=subprocess.DEVNULL, stdout=file, stderr=file
            )
        self.printed = log.read_text

    def __enter__(self):
        try:
            wait_until(lambda: "Playing" in self.printed() or self.process.poll() is not None, "the party")
            assert self.process.poll() is None, self.printed()
            self.stage, self.host, self.guest = re.findall(r"http://\S+", self.printed())
        except BaseException:
            self.__exit__()
            raise
        return self

    def stop(self):
        """Returns the exit status."""
        self.process.terminate()
        return self.process.wait(PATIENCE_S)

    def __exit__(self, *exception):
        self.stop()
        self._folder.cleanup()


class Phone:
    """Speaks to the server as a page does. `latest` holds the last view of each topic."""

    def __init__(self, address, secret=None, page="remote"):
        self.latest, self._replies, self._numbers = {}, {}, itertools.count()
        self._url = f"{address}socket?page={page}&secret={secret or secrets.token_hex(16)}"
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)

    def __enter__(self):
        self._thread.start()
        try:
            self._run(self._open())
            wait_until(lambda: "clock" in self.latest, "the party's state")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        self._run(self._close())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def ask(self, do, **arguments):
        return self._run(self._ask({"number": next(self._numbers), "do": do, **arguments}))

    def send(self, text):
        self._run(self._socket.send_str(text))

    def find(self, text):
        """The id of the best match, once the index has one."""
        wait_until(lambda: not self.latest["party"]["is_indexing"], "the index")
        return self.ask("search", text=text, offset=0)["songs"][0]["song"]

    def add(self, text, singer):
        return self.ask("add", song=self.find(text), singer=singer)

    def wait_for(self, **wanted):
        wait_until(lambda: wanted.items() <= self.latest["party"].items(), wanted)

    @property
    def is_closed(self):
        return self._socket.closed

    def _run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(PATIENCE_S)

    async def _open(self):
        self._session, self._reader = aiohttp.ClientSession(), None
        self._socket = await self._session.ws_connect(self._url)
        self._reader = asyncio.create_task(self._read())

    async def _close(self):
        if self._reader:
            await self._socket.close()
            await self._reader
        await self._session.close()

    async def _ask(self, request):
        reply = self._replies[request["number"]] = self._loop.create_future()
        await self._socket.send_json(request)
        return await reply

    async def _read(self):
        async for message in self._socket:
            match message.json() if message.type == aiohttp.WSMsgType.TEXT else None:
                case {"topic": topic, "view": view}:
                    self.latest[topic] = view
                case {"number": number, **reply}:
                    self._replies.pop(number).set_result(reply)


@contextmanager
def chromium():
    """The system's own, driven by Playwright. It can look up no name."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_CHROMIUM_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def open_page(browser, address, **device):
    """In a profile of its own. `page.complaints` gathers its errors, and its requests to any other server."""
    page = browser.new_page(**device)
    page.set_default_timeout(1000 * PATIENCE_S)
    page.complaints = complaints = []
    ours = (re.match(r"http://[^/]+/", address)[0], "data:")
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.on("request", lambda request: request.url.startswith(ours) or complaints.append(request.url))
    page.goto(address)
    return page

"""The routes, and the guard before them all."""

import asyncio
import hashlib
from collections.abc import Awaitable, Callable
from functools import lru_cache
from pathlib import Path

import segno
from aiohttp import web

from streamsep.files.video import has_picture
from streamsep.karaoke.party import limits
from streamsep.karaoke.party.access import Access, Allowance
from streamsep.karaoke.party.covers import cover_jpeg
from streamsep.karaoke.party.requests import Asker, Requests
from streamsep.karaoke.party.show import Show
from streamsep.karaoke.party.views import (
    GUEST_CONTROLS,
    HOST_CONTROLS,
    View,
    clock_view,
    party_view,
    sheet_view,
)
from streamsep.karaoke.party.visitor import Visitor, news
from streamsep.live.settings import FADER_RANGES

_PAGES = Path(__file__).with_name("pages")
# Not left to `mimetypes`, which on Windows may call a script plain text.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; media-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Server": "streamsep",
    "X-Content-Type-Options": "nosniff",
}
_PHONE_CLOCK_EVERY_S = 1.0
_ADDRESSES_COUNTED = 1024
_SHORTEST_SECRET = 16


class Site:
    def __init__(self, access: Access, show: Show, requests: Requests) -> None:
        self._access, self._show, self._requests = access, show, requests
        self._files = {path.name: path.read_bytes() for path in _PAGES.iterdir() if path.suffix in _TYPES}
        self._qr_code = access.lan and segno.make_qr(access.remote_url("guest")).svg_data_uri(
            border=3, light="#fff", omitsize=True
        )
        self._visitors: set[Visitor] = set()
        self._views: dict[str, View | None] = {}
        self._shown_sheet, self._phones_told_s = show.sheet, 0.0
        self._allowance = lru_cache(_ADDRESSES_COUNTED)(
            lambda address: Allowance(limits.REQUESTS_PER_S, limits.REQUEST_BURST)
        )
        self._covers = lru_cache(limits.QUEUE_SONGS)(
            lambda path: asyncio.ensure_future(asyncio.to_thread(cover_jpeg, path))
        )

    def application(self) -> web.Application:
        app = web.Application(middlewares=[self._guard])
        app.router.add_get("/{token}/", self._file)
        app.router.add_get("/{token}/{name:stage}", self._file)
        app.router.add_get("/{token}/assets/{name}", self._file)
        app.router.add_get("/{token}/socket", self._socket)
        app.router.add_get("/{token}/cover/{song}", self._cover)
        app.router.add_get("/{token}/video/{song}", self._video)
        app.on_response_prepare.append(_add_headers)
        app.on_shutdown.append(self._hang_up)
        return app

    def publish(self, song_count: int) -> None:
        """Tell the pages what has changed. A phone needs no sheet, and the clock only now and then."""
        show = self._show
        party = party_view(show, song_count)
        if party != self._views.get("party"):
            self._tell("party", party, phones_too=True)
            self._phones_told_s = 0.0
        if show.sheet is not self._shown_sheet:
            self._shown_sheet = show.sheet
            self._tell("sheet", sheet_view(show.sheet), phones_too=False)
        if is_due := show.report.at_s >= self._phones_told_s + _PHONE_CLOCK_EVERY_S:
            self._phones_told_s = show.report.at_s
        self._tell("clock", clock_view(show), phones_too=is_due)

    def _tell(self, topic: str, view: View | None, phones_too: bool) -> None:
        self._views[topic], message = view, news(topic, view)
        for visitor in self._visitors:
            if phones_too or visitor.is_stage:
                visitor.tell(topic, message)

    @web.middleware
    async def _guard(
        self, request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        role = self._access.role(request.path.removeprefix("/").partition("/")[0])
        if role != "host" and not self._allowance(request.remote).take():
            raise web.HTTPTooManyRequests(text="Too much at once. Wait a moment.")
        if not (
            role and self._access.is_ours(request.headers.get("Host", ""), request.headers.get("Origin"))
        ):
            raise web.HTTPForbidden(text="This is not the party's address. Scan the code on the stage.")
        if request.body_exists:
            raise web.HTTPRequestEntityTooLarge(0, 0, text="No request here takes a body.")
        return await handler(request)

    def _is_host(self, request: web.Request) -> bool:
        return self._access.role(request.match_info["token"]) == "host"

    async def _file(self, request: web.Request) -> web.Response:
        name = request.match_info.get("name", "remote")
        name += "" if "." in name else ".html"
        if name not in self._files:
            raise web.HTTPNotFound
        return web.Response(body=self._files[name], content_type=_TYPES[Path(name).suffix], charset="utf-8")

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        """A phone proves who it is by a secret of its own. The others see only the hash of that."""
        secret, is_host = request.query.get("secret", ""), self._is_host(request)
        if len(secret) < _SHORTEST_SECRET:
            raise web.HTTPBadRequest
        if not is_host and sum(not each.asker.is_host for each in self._visitors) >= limits.GUEST_PAGES:
            raise web.HTTPServiceUnavailable(text="The party is full.")
        asker = Asker(hashlib.sha256(secret.encode(errors="replace")).hexdigest()[:16], is_host)
        visitor = Visitor(asker, is_stage=request.query.get("page") == "stage")
        visitor.tell("welcome", news("welcome", self._welcome(asker)))
        for topic, view in self._views.items():
            if visitor.is_stage or topic != "sheet":
                visitor.tell(topic, news(topic, view))
        self._visitors.add(visitor)
        try:
            await visitor.socket.prepare(request)
            await visitor.attend(self._requests)
        finally:
            self._visitors.remove(visitor)
        return visitor.socket

    def _welcome(self, asker: Asker) -> View:
        return {
            "you": asker.id,
            "is_host": asker.is_host,
            "qr_code": self._qr_code or None,
            "ranges": {name: FADER_RANGES[name] for name in (*GUEST_CONTROLS, *HOST_CONTROLS)},
            "longest": {
                "name": limits.NAME_CHARACTERS,
                "search": limits.SEARCH_CHARACTERS,
                "lyrics": limits.LYRICS_CHARACTERS,
            },
        }

    async def _cover(self, request: web.Request) -> web.Response:
        jpeg = await asyncio.shield(self._covers(self._queued_path(request)))
        headers = {"Cache-Control": "private, max-age=3600"}
        return web.Response(
            status=200 if jpeg else 204, body=jpeg, content_type="image/jpeg", headers=headers
        )

    async def _video(self, request: web.Request) -> web.StreamResponse:
        """The file itself, so guests do not get it. Browsers tell the container by its content."""
        if not self._is_host(request):
            raise web.HTTPForbidden
        path = self._queued_path(request)
        if not await asyncio.to_thread(has_picture, path):
            return web.Response(status=204)
        return web.FileResponse(path, headers={"Content-Type": "video/mp4"})

    def _queued_path(self, request: web.Request) -> Path:
        result = self._show.result
        for entry in (*self._show.queue.entries, *([result.entry] if result else [])):
            if entry.track.id == request.match_info["song"]:
                return entry.track.path
        raise web.HTTPNotFound

    async def _hang_up(self, app: web.Application) -> None:
        await asyncio.gather(*(each.socket.close() for each in self._visitors if each.socket.prepared))


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")

"""One open page, at the other end of a WebSocket."""

import asyncio
import json
from contextlib import suppress

from aiohttp import WSMsgType, web

from streamsep.errors import StreamsepError
from streamsep.karaoke.party import limits
from streamsep.karaoke.party.access import Allowance
from streamsep.karaoke.party.limits import RefusalError
from streamsep.karaoke.party.requests import Asker, Requests
from streamsep.karaoke.party.views import View

_HEARTBEAT_S = 20  # frees the place of a phone that has gone to sleep


def news(topic: str, view: View | None) -> str:
    return json.dumps({"topic": topic, "view": view})


class Visitor:
    """Only the latest news of each topic waits to be sent, so a slow phone holds up nobody."""

    def __init__(self, asker: Asker, is_stage: bool) -> None:
        self.asker, self.is_stage = asker, is_stage
        self.socket = web.WebSocketResponse(
            timeout=1, heartbeat=_HEARTBEAT_S, max_msg_size=limits.MESSAGE_BYTES, compress=False
        )
        self._allowance = Allowance(limits.MESSAGES_PER_S, limits.MESSAGE_BURST)
        self._unsent: dict[str, str] = {}
        self._has_news = asyncio.Event()

    def tell(self, topic: str, message: str) -> None:
        self._unsent[topic] = message
        self._has_news.set()

    async def attend(self, requests: Requests) -> None:
        """Until the page has gone. Its requests are answered one at a time, each with its own `number`."""
        sender = asyncio.create_task(self._send_news())
        try:
            with suppress(ConnectionError):
                async for message in self.socket:
                    request = _parsed(message.data) if message.type == WSMsgType.TEXT else None
                    if request is None:
                        break
                    reply = await self._reply(requests, request)
                    await self.socket.send_json({"number": request["number"], **reply})
                    await asyncio.sleep(0)  # a flood of requests must not keep the others from their turn
        finally:
            sender.cancel()

    async def _reply(self, requests: Requests, request: View) -> View:
        try:
            if not self._allowance.take():
                raise RefusalError("Too much at once. Wait a moment.")
            return await requests.answer(self.asker, request)
        except StreamsepError as error:
            return {"error": str(error)}

    async def _send_news(self) -> None:
        with suppress(ConnectionError):
            while await self._has_news.wait():
                self._has_news.clear()
                while self._unsent:
                    await self.socket.send_str(self._unsent.pop(next(iter(self._unsent))))


def _parsed(text: str) -> View | None:
    with suppress(ValueError, RecursionError):
        request = json.loads(text)
        if isinstance(request, dict) and isinstance(request.get("number"), int):
            return request
    return None

"""The server's process: it serves the site, and runs the show by the audio process's reports."""

import asyncio
import logging
import pickle
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from multiprocessing.connection import Connection

from aiohttp import web
from aiohttp.http import HttpProcessingError

from streamsep.karaoke.party import limits
from streamsep.karaoke.party.library import Library
from streamsep.karaoke.party.messages import Order, Plan, Report
from streamsep.karaoke.party.queue import Entry, Queue
from streamsep.karaoke.party.requests import Requests
from streamsep.karaoke.party.show import Show
from streamsep.karaoke.party.site import Site

_REPORT_EVERY_S = 0.04
_COUNT_EVERY_S = 1.0


async def serve(connection: Connection, plan: Plan) -> None:
    """Until the audio process hangs up."""
    orders: list[Order] = []
    with (
        closing(Library(plan.folder)) as library,
        closing(Queue(plan.folder, warn=lambda line: orders.append(("warn", line)))) as queue,
    ):
        if plan.opener and not queue.entries:
            queue.add(Entry(plan.opener, "Everyone", owner="", has_lyrics=True))
        show = Show(queue, orders, plan.controls, plan.has_microphone)
        site = Site(plan.access, show, Requests(show, library, plan.encoding))
        site.publish(len(library))
        runner = web.AppRunner(
            site.application(),
            access_log=None,
            logger=_logger(),
            keepalive_timeout=limits.IDLE_CONNECTION_S,
            lingering_time=0,  # a body that was refused is not read
            shutdown_timeout=0.5,
        )
        await runner.setup()
        try:
            for socket in plan.sockets:
                await web.SockSite(runner, socket).start()
            await _follow_reports(connection, orders, show, site, library)
        finally:
            await runner.cleanup()


async def _follow_reports(
    connection: Connection, orders: list[Order], show: Show, site: Site, library: Library
) -> None:
    def exchange(batch: list[Order]) -> Report:
        # If `send` fails, Python 3.13.0 later prints an error about its buffer.
        connection.send_bytes(pickle.dumps(batch))
        return connection.recv()

    song_count = len(library)

    async def keep_counting() -> None:
        nonlocal song_count
        while True:
            await asyncio.sleep(_COUNT_EVERY_S)
            song_count = await asyncio.to_thread(len, library)

    counting = asyncio.create_task(keep_counting())
    with ThreadPoolExecutor(1) as own_thread:  # where it never waits behind a search
        try:
            while True:
                batch = orders.copy()
                orders.clear()
                show.follow(await asyncio.wrap_future(own_thread.submit(exchange, batch)))
                site.publish(song_count)
                await asyncio.sleep(_REPORT_EVERY_S)
        finally:
            counting.cancel()


def _logger() -> logging.Logger:
    """Anyone on the network can send what is not HTTP, and that must not fill the host's terminal."""
    logger = logging.getLogger(__name__)
    logger.addFilter(
        lambda record: not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError | OSError))
    )
    return logger

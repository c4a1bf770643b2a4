"""One HTTP server for each listener, begun and ended while the organ plays."""

import asyncio
from typing import NamedTuple

import uvicorn
from starlette.types import ASGIApp

from synth.hosts.web.address import Listener
from synth.hosts.web.guard import Guard
from synth.hosts.web.messages import MAX_MESSAGE_BYTES
from synth.hosts.web.network import Network

PING_S, PONG_S = 1.0, 3.0
"""Together, how long a tablet that has left the network can hold a note."""


class _Running(NamedTuple):
    guard: Guard
    server: uvicorn.Server
    task: asyncio.Task[None]


def _begin(app: ASGIApp, listener: Listener) -> _Running:
    guard = Guard(app, listener)
    config = uvicorn.Config(
        guard,
        interface="asgi3",
        lifespan="off",
        log_config=None,
        log_level="critical",
        access_log=False,
        proxy_headers=False,
        server_header=False,
        ws_max_size=MAX_MESSAGE_BYTES,
        ws_ping_interval=PING_S,
        ws_ping_timeout=PONG_S,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=1,
    )
    server = uvicorn.Server(config)  # Off the main thread, it leaves signals alone.
    return _Running(guard, server, asyncio.create_task(server.serve([listener.socket])))


async def _end(running: _Running) -> None:
    running.server.should_exit = running.server.force_exit = True
    await running.task


class Servers:
    """Lives on the web thread's event loop."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._running: dict[Listener, _Running] = {}

    async def follow(self, app: ASGIApp) -> None:
        """Serve the listeners that the network has now, and close any others."""
        wanted = self._network.listeners
        for listener in wanted:
            if listener not in self._running:
                self._running[listener] = _begin(app, listener)
        gone = [self._running.pop(own) for own in list(self._running) if own not in wanted]
        await asyncio.gather(*map(_end, gone))

    async def cut_off(self) -> None:
        """Close the sockets that an old token let in."""
        await asyncio.gather(*(own.guard.cut_off() for own in self._running.values()))

    async def close(self) -> None:
        running, self._running = self._running.values(), {}
        await asyncio.gather(*map(_end, running))

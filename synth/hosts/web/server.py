"""The thread that serves the console."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from synth.control.live_organ import LiveOrgan
from synth.hosts.web.address import Listener
from synth.hosts.web.guard import Guard
from synth.hosts.web.hub import Hub
from synth.hosts.web.messages import MAX_MESSAGE_BYTES
from synth.hosts.web.routes import application

PING_S, PONG_S = 1.0, 3.0
"""Together, how long a tablet that has left the network can hold a note."""


@contextmanager
def serving(live: LiveOrgan, listener: Listener) -> Iterator[str]:
    """Serve the console from a thread of its own. Yields the address to open."""
    hub = Hub(live)
    config = uvicorn.Config(
        Guard(application(hub), listener),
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
    config.load()
    server = uvicorn.Server(config)  # Off the main thread, it leaves signals alone.

    async def serve() -> None:
        watching = asyncio.create_task(hub.watch())
        await server.serve([listener.socket])
        watching.cancel()

    thread = threading.Thread(target=lambda: asyncio.run(serve()), name="web", daemon=True)
    thread.start()
    try:
        yield listener.url
    finally:
        server.should_exit = server.force_exit = True
        thread.join(3)

"""The thread that serves the console."""

import asyncio
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager

from synth.control.live_organ import LiveOrgan
from synth.hosts.web.address import Listener
from synth.hosts.web.hub import Hub
from synth.hosts.web.network import Network
from synth.hosts.web.routes import application
from synth.hosts.web.servers import Servers


@contextmanager
def serving(live: LiveOrgan, where: Listener | Network) -> Iterator[str]:
    """Serve the console from a thread of its own. Yields the address to open."""
    network = where if isinstance(where, Network) else Network(where, live.notify)
    hub, servers, ended = Hub(live, network), Servers(network), Future[None]()
    app = application(hub, servers)

    async def serve() -> None:
        watching = asyncio.create_task(hub.watch())
        await servers.follow(app)
        await asyncio.wrap_future(ended)
        await servers.close()
        watching.cancel()

    thread = threading.Thread(target=lambda: asyncio.run(serve()), name="web", daemon=True)
    thread.start()
    try:
        yield network.first.url
    finally:
        ended.set_result(None)
        thread.join(3)
        network.keep_saved()

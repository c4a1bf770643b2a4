"""The routes, and the thread that serves them."""

import asyncio
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route, WebSocketRoute

from synth.errors import WindchestError
from synth.hosts.live.session import Session
from synth.hosts.web.address import Listener
from synth.hosts.web.commands import MAX_MESSAGE_BYTES, QUICK, SLOW, Commands, read_message
from synth.hosts.web.guard import PUBLIC, Guard
from synth.hosts.web.hub import Hub
from synth.hosts.web.state import encode

PAGE = Path(__file__).with_name("page")
# Not left to `mimetypes`: some Windows machines call a script plain text, which browsers refuse.
TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
PING_S, PONG_S = 1.0, 3.0
"""Together, how long a tablet that has left the network can hold a note."""
SCRIPTS = "scripts"
"""The one player behind all HTTP requests."""


def _json(text: str, status: int = 200) -> Response:
    return Response(text, status, media_type="application/json")


async def _refuse(request: Request, error: Exception) -> Response:
    if not isinstance(error, HTTPException):
        return _json(encode({"error": str(error)}), 400)
    text = {
        404: "There is nothing at this address. Try /api/state.",
        405: "Read /api/organ and /api/state with GET, and send commands with POST.",
    }.get(error.status_code, error.detail)
    response = _json(encode({"error": text}), error.status_code)
    response.headers.update(error.headers or {})
    return response


async def _body(request: Request) -> bytes:
    body = b""
    async for piece in request.stream():
        body += piece
        if len(body) > MAX_MESSAGE_BYTES:
            raise HTTPException(413, f"This is too long. Send at most {MAX_MESSAGE_BYTES} bytes.")
    return body


def _file_route(address: str, path: Path) -> Route:
    """The file is read now, so that no request's path ever reaches the disk."""
    content = path.read_bytes()

    async def send_file(request: Request) -> Response:
        return Response(content, media_type=TYPES[path.suffix])

    return Route(address, send_file)


def _application(hub: Hub) -> Starlette:
    commands = Commands(hub.session, SCRIPTS)

    async def organ(request: Request) -> Response:
        return _json(hub.organ)

    async def state(request: Request) -> Response:
        await hub.refresh()
        return _json(hub.state.since({}))

    async def command(request: Request) -> Response:
        name = request.scope["path"].rpartition("/")[2]
        await hub.run(name, commands.prepare(name, read_message(await _body(request) or "{}")))
        return _json("{}")

    files = [path for path in PAGE.iterdir() if path.suffix in TYPES.keys() - {".html"}]
    routes = [
        _file_route("/", PAGE / "index.html"),
        Route("/api/organ", organ),
        Route("/api/state", state),
        WebSocketRoute("/api/socket", hub.attend),
        *(Route(f"/api/{name}", command, methods=["POST"]) for name in (*QUICK, *SLOW)),
        *(_file_route(PUBLIC + path.name, path) for path in files),
    ]
    refusals = {HTTPException: _refuse, WindchestError: _refuse}
    return Starlette(routes=routes, exception_handlers=refusals)


@contextmanager
def serving(session: Session, listener: Listener) -> Iterator[str]:
    """Serve the console from a thread of its own. Yields the address to open."""
    worker = ThreadPoolExecutor(1, "web-worker")
    hub = Hub(session, worker)
    config = uvicorn.Config(
        Guard(_application(hub), listener),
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
        worker.shutdown(cancel_futures=True)

"""What each address answers."""

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route, WebSocketRoute

from synth.control.commands import COMMANDS, Caller, NotTrustedError
from synth.control.commands.music import open_one
from synth.control.commands.organs import pasted_path
from synth.control.commands.service_music import take_upload
from synth.control.importing import import_file
from synth.control.recordings import find_recording
from synth.errors import WindchestError
from synth.hosts.device import commands  # noqa: F401
from synth.hosts.web import listings
from synth.hosts.web.guard import PUBLIC
from synth.hosts.web.hub import Hub
from synth.hosts.web.messages import MAX_MESSAGE_BYTES, encode, read_message
from synth.hosts.web.network_routes import network_routes
from synth.hosts.web.panel_routes import panel_routes
from synth.hosts.web.servers import Servers

MAX_UPLOAD_BYTES = 4 << 20
MAX_IMPORT_BYTES = 16 << 20
TOO_LARGE = "That file is over 4 MB, which is too large for a MIDI file. Choose a .mid file."
RECORDING_TYPES = {
    ".wav": "audio/wav",
    ".flac": "audio/flac",
    ".mp3": "audio/mpeg",
    ".mid": "audio/midi",
}
PAGE = Path(__file__).with_name("page")
# Not left to `mimetypes`: some Windows machines call a script plain text, which browsers refuse.
TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
SCRIPTS = "scripts"
"""The one player behind all HTTP requests."""


def _json(text: str, status: int = 200) -> Response:
    return Response(text, status, media_type="application/json")


async def _refuse(request: Request, error: Exception) -> Response:
    if not isinstance(error, HTTPException):
        return _json(
            encode({"error": str(error)}), 403 if isinstance(error, NotTrustedError) else 400
        )
    text = {
        404: "There is nothing at this address. Try /api/state.",
        405: "Read /api/organ and /api/state with GET, and send commands with POST.",
    }.get(error.status_code, error.detail)
    response = _json(encode({"error": text}), error.status_code)
    response.headers.update(error.headers or {})
    return response


async def _body(request: Request, most_bytes: int, refusal: str = "") -> bytes:
    body = b""
    async for piece in request.stream():
        body += piece
        if len(body) > most_bytes:
            raise HTTPException(
                413, refusal or f"This is too long. Send at most {most_bytes} bytes."
            )
    return body


def _file_route(address: str, path: Path) -> Route:
    """The file is read now, so that no request's path ever reaches the disk."""
    content = path.read_bytes()

    async def send_file(request: Request) -> Response:
        return Response(content, media_type=TYPES[path.suffix])

    return Route(address, send_file)


def application(hub: Hub, servers: Servers) -> Starlette:
    def caller(request: Request) -> Caller:
        return Caller(hub.live, SCRIPTS, request.scope["trusted"])

    async def organ(request: Request) -> Response:
        await hub.organ_loaded()
        hub.state.read(meters=False)
        return _json(hub.state.organ or "null")

    async def state(request: Request) -> Response:
        await hub.organ_loaded()
        await hub.refresh()
        return _json(hub.state.since({}, caller(request).trusted))

    async def command(request: Request) -> Response:
        name = request.scope["path"].rpartition("/")[2]
        fields = read_message(await _body(request, MAX_MESSAGE_BYTES) or "{}")
        await hub.run(caller(request), name, fields)
        return _json("{}")

    async def monitor(request: Request) -> Response:
        await hub.organ_loaded()
        heard = caller(request).session.instrument.mapping.heard.copy()
        rows = [own._asdict() | {"data": bytes(own.data).hex(" ").upper()} for own in heard]
        return _json(encode(rows))

    async def trusted_fields(request: Request) -> dict[str, Any]:
        caller(request).require_trust()
        return read_message(await _body(request, MAX_MESSAGE_BYTES) or "{}")

    async def folder(request: Request) -> Response:
        path = (await trusted_fields(request)).get("path")
        return _json(encode(await asyncio.to_thread(listings.folder, path and pasted_path(path))))

    async def recording(request: Request) -> Response:
        path = await asyncio.to_thread(find_recording, request.path_params["name"])
        return FileResponse(
            path, filename=path.name, media_type=RECORDING_TYPES[path.suffix.lower()]
        )

    async def cue_file(request: Request) -> Response:
        await hub.organ_loaded()
        lines = open_one(caller(request)).player.programme.sheet.lines()
        return Response("".join(f"{line}\n" for line in lines), media_type="text/plain")

    async def upload(request: Request) -> Response:
        content = await _body(request, MAX_UPLOAD_BYTES, TOO_LARGE)
        name = request.query_params.get("name", "")[:200] or "The MIDI file"
        job = partial(take_upload, caller(request), content, name, request.query_params.get("step"))
        await hub.outcome_of(lambda: hub.live.submit(job))
        await hub.refresh()
        return _json("{}")

    async def import_(request: Request) -> Response:
        await hub.organ_loaded()
        data, name = await _body(request, MAX_IMPORT_BYTES), request.query_params.get("name", "")
        answer = {}

        def job() -> None:
            answer["report"] = import_file(caller(request).session, data, name[:200])

        await hub.outcome_of(lambda: hub.live.submit(job))
        await hub.refresh()
        return _json(encode(answer))

    def listing(make: Callable[[], Any]) -> Callable[[Request], Response]:
        return lambda request: _json(encode(make()))  # Starlette gives it a thread.

    files = [path for path in PAGE.rglob("*") if path.suffix in TYPES.keys() - {".html"}]
    web_commands = [name for name, own in COMMANDS.items() if not own.terminal_only]
    routes = [
        _file_route("/", PAGE / "index.html"),
        Route("/api/organ", organ),
        Route("/api/state", state),
        Route("/api/monitor", monitor),
        Route("/api/devices", listing(lambda: listings.devices(hub.live))),
        Route("/api/recordings", listing(listings.recorded)),
        Route("/api/recordings/{name}", recording),
        Route("/api/cues", cue_file),
        Route("/api/folder", folder, methods=["POST"]),
        Route("/api/upload", upload, methods=["POST"]),
        Route("/api/import", import_, methods=["POST"]),
        *network_routes(hub, servers, trusted_fields),
        *panel_routes(hub),
        WebSocketRoute("/api/socket", hub.attend),
        *(Route(f"/api/{name}", command, methods=["POST"]) for name in web_commands),
        *(_file_route(PUBLIC + path.relative_to(PAGE).as_posix(), path) for path in files),
    ]
    refusals = {HTTPException: _refuse, WindchestError: _refuse}
    return Starlette(routes=routes, exception_handlers=refusals)

"""Turning away requests from other sites, and from those without the token."""

import asyncio
import ipaddress
from contextlib import suppress

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from synth.hosts.web.address import AUTHORITY, Listener
from synth.hosts.web.refusal_page import refusal_page

PUBLIC = "/page/"
"""The page's own scripts and styles hold no secret, and a browser asks for them with no token."""
POLICY_VIOLATION = 1008
CLOSING_S = 1.0


def _safety_headers(host: str) -> dict[str, str]:
    return {
        # Older Safari does not count a WebSocket as 'self'.
        "Content-Security-Policy": (
            "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
            "media-src 'self'; "
            f"connect-src 'self'{'' if '[' in host else f' ws://{host}'}; base-uri 'none'; "
            "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
        ),
        "Cross-Origin-Resource-Policy": "same-origin",
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
        "Cache-Control": "no-store",
    }


def _is_local(scope: Scope) -> bool:
    """A proxy on this computer speaks for others, and says so."""
    client = ipaddress.ip_address(scope["client"][0].removeprefix("::ffff:").partition("%")[0])
    forwarded = any(name in (b"forwarded", b"x-forwarded-for") for name, _ in scope["headers"])
    return (client.is_loopback or scope["client"][0] == scope["server"][0]) and not forwarded


def _answer(scope: Scope, status: int, text: str) -> Response:
    """A person gets a page that says what to do, and a program gets JSON."""
    is_page = scope["type"] == "http" and not scope["path"].startswith("/api/")
    response = refusal_page(status) if is_page else JSONResponse({"error": text}, status)
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


class _Admitted:
    """A WebSocket that the token let in. Once cut off, it neither hears nor is heard."""

    def __init__(self, receive: Receive, send: Send) -> None:
        self._receive, self._send, self._is_cut_off = receive, send, False

    async def receive(self) -> Message:
        message = await self._receive()
        gone = {"type": "websocket.disconnect", "code": POLICY_VIOLATION}
        return gone if self._is_cut_off else message

    async def send(self, message: Message) -> None:
        if not self._is_cut_off:
            await self._send(message)

    async def cut_off(self) -> None:
        self._is_cut_off = True
        with suppress(OSError, RuntimeError):  # It has gone already, or does not listen.
            async with asyncio.timeout(CLOSING_S):
                await self._send({"type": "websocket.close", "code": POLICY_VIOLATION})


class Guard:
    """Stands before one listener, on the server's event loop."""

    def __init__(self, app: ASGIApp, listener: Listener) -> None:
        self._app, self._listener = app, listener
        self._admitted: set[_Admitted] = set()

    async def cut_off(self) -> None:
        """Close the sockets that the token let in, but for those of this computer."""
        await asyncio.gather(*(own.cut_off() for own in self._admitted))

    def _is_own(self, host: str, scope: Scope) -> bool:
        """A site that points its own name at this machine still sends that name."""
        parts = AUTHORITY.fullmatch(host)
        arrived_at = scope["server"][0].removeprefix("::ffff:")
        name = parts and (parts["ipv6"] or parts["name"]).removesuffix(".")
        return name == arrived_at or name in self._listener.names

    def _has_token(self, request: HTTPConnection) -> bool:
        if (secret := self._listener.secret) is None:
            return False
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        given = bearer if scheme.lower() == "bearer" else request.query_params.get("token", "")
        return secret.matches(given)

    def _refusal(self, request: HTTPConnection, host: str) -> tuple[int, str] | None:
        if not self._is_own(host, request.scope):
            return 403, "That Host is not this machine. Use the address that Windchest printed."
        own = f"http://{host}", f"https://{host}"
        if any(origin.lower() not in own for origin in request.headers.getlist("origin")):
            return 403, "That Origin is not this console. Pages of other sites may not use it."
        is_open = not self._listener.needs_token or request.scope["path"].startswith(PUBLIC)
        if not (is_open or self._has_token(request)):
            return 401, "The token is missing or wrong. Use the address that Windchest printed."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = HTTPConnection(scope)
        host = ",".join(request.headers.getlist("host")).lower()

        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_safety_headers(host))
            await send(message)

        if refusal := self._refusal(request, host):
            await _answer(scope, *refusal)(scope, receive, send)
            return
        scope["trusted"] = self._has_token(request) and _is_local(scope)
        if scope["type"] == "http" or scope["trusted"] or not self._listener.needs_token:
            await self._app(scope, receive, send_safely)
            return
        self._admitted.add(socket := _Admitted(receive, send))
        try:
            await self._app(scope, socket.receive, socket.send)
        finally:
            self._admitted.discard(socket)

"""The routes that let tablets in and out, and by which a second `open` reaches the first.

All are only for a trusted client, as their answers hold the token.
"""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from synth.errors import WindchestError
from synth.hosts.web.hub import Hub
from synth.hosts.web.messages import encode
from synth.hosts.web.qr_code import qr_code
from synth.hosts.web.second_open import Wishes, grant
from synth.hosts.web.servers import Servers
from synth.preset.schema import read_record


@dataclass(frozen=True)
class _Switch:
    on: bool


def network_routes(
    hub: Hub, servers: Servers, trusted_fields: Callable[[Request], Awaitable[dict[str, Any]]]
) -> list[Route]:
    """Make them. `trusted_fields` reads a request's body, and refuses one that is not trusted."""
    network = hub.network

    async def answer(request: Request, reply: dict[str, Any] | None = None) -> Response:
        await servers.follow(request.app)
        described = await hub.read_network()
        return Response(encode(reply or described), media_type="application/json")

    async def tablet(request: Request) -> Response:
        given = read_record(_Switch, await trusted_fields(request), (), "")
        if "on" not in given:
            raise WindchestError('tablet needs the field "on".')
        await asyncio.to_thread(network.let_tablets_in if given["on"] else network.shut_tablets_out)
        return await answer(request)

    async def renew_token(request: Request) -> Response:
        await trusted_fields(request)
        assert network.first.secret  # Without one, nobody is trusted.
        await asyncio.to_thread(network.first.secret.renew)
        await servers.cut_off()
        return await answer(request)

    async def code(request: Request) -> Response:
        await trusted_fields(request)
        urls, host = await asyncio.to_thread(network.tablet_urls), request.query_params.get("host")
        if not (url := next((own for own in urls if host in (None, urlsplit(own).netloc)), None)):
            raise WindchestError("Tablets have no such address. Let them in first.")
        return Response(await asyncio.to_thread(qr_code, url), media_type="image/svg+xml")

    async def open_again(request: Request) -> Response:
        wishes = Wishes(**read_record(Wishes, await trusted_fields(request), (), ""))
        if hub.live.stopping.is_set():
            raise HTTPException(503, "Windchest is quitting. Open it again in a moment.")
        return await answer(request, await asyncio.to_thread(grant, wishes, hub.live, network))

    return [
        Route("/api/tablet", tablet, methods=["POST"]),
        Route("/api/tablet.svg", code),
        Route("/api/renew_token", renew_token, methods=["POST"]),
        Route("/api/open_again", open_again, methods=["POST"]),
    ]

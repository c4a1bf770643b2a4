"""The addresses of a set's panels and pictures. Nothing is read until a page asks for it."""

import asyncio
from collections.abc import Callable
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from synth.console.console import Console
from synth.hosts.web.grain import grain
from synth.hosts.web.hub import Hub
from synth.hosts.web.messages import encode
from synth.hosts.web.panels import describe_panel, picture_id, summary
from synth.organ.model import Organ
from synth.organ.panels import Panelling, Picture
from synth.sets.panels import read_panels
from synth.sets.pictures import encoded

T = TypeVar("T")
GRAINS = {"upright": True, "level": False}
AT_ONCE = 2
"""Pictures that are made ready together. The largest takes some hundreds of megabytes."""


class _Read(NamedTuple):
    panelling: Panelling
    pictures: dict[str, Picture]
    """The only ones that are served, by their IDs."""


def _read(organ: Organ) -> _Read:
    panelling = read_panels(organ)
    frames = {f for panel in panelling.panels for part in panel.parts() for f in part.frames}
    return _Read(panelling, {picture_id(own): own for own in frames if isinstance(own, Picture)})


def panel_routes(hub: Hub) -> list[Route]:
    known: WeakKeyDictionary[Organ, _Read] = WeakKeyDictionary()
    reading, decoding = asyncio.Lock(), asyncio.Semaphore(AT_ONCE)

    async def of_open_organ() -> tuple[_Read, Console]:
        await hub.organ_loaded()
        console = hub.live.playing.console
        async with reading:
            if console.organ not in known:
                known[console.organ] = await asyncio.to_thread(_read, console.organ)
        return known[console.organ], console

    async def aside(work: Callable[[], T]) -> T:
        async with decoding:
            return await asyncio.to_thread(work)

    async def panels(request: Request) -> Response:
        (listed, warnings), _ = (await of_open_organ())[0]
        text = encode({"panels": list(map(summary, listed)), "warnings": warnings})
        return Response(text, media_type="application/json")

    async def panel(request: Request) -> Response:
        read, console = await of_open_organ()
        named = (
            own for own in read.panelling.panels if own.name == request.query_params.get("name")
        )
        if not (found := next(named, None)):
            raise HTTPException(404)
        text = await aside(lambda: encode(describe_panel(found, console)))
        return Response(text, media_type="application/json")

    async def picture(request: Request) -> Response:
        if (wanted := request.path_params["id"]) in GRAINS:
            return Response(
                await aside(lambda: grain(upright=GRAINS[wanted])), media_type="image/jpeg"
            )
        if not (found := (await of_open_organ())[0].pictures.get(wanted)):
            raise HTTPException(404)
        content, media_type = await aside(lambda: encoded(found))
        return Response(content, media_type=media_type)

    return [
        Route("/api/panels", panels),
        Route("/api/panel", panel),
        Route("/api/pictures/{id}", picture),
    ]

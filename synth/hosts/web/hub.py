"""Keeping every page in step with the console, each at its own pace."""

import asyncio
import itertools
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from starlette.websockets import WebSocket, WebSocketDisconnect

from synth.control.commands import Caller, find_command, run
from synth.control.commands.midi import leave_lesson
from synth.control.commands.playing import leave
from synth.control.live_organ import LiveOrgan
from synth.errors import WindchestError
from synth.hosts.web.listings import watched_lists
from synth.hosts.web.messages import encode, read_message
from synth.hosts.web.network import Network
from synth.hosts.web.state import State
from synth.preset import values as check
from synth.supervision import guarded, report_fault

TICK_S = 1 / 30
METER_TICKS = 3
LIST_S = 1.0
HEARTBEAT_S = 1.0
"""Silence for much longer than this tells a page that its connection is dead."""
STALLED_S = 5.0
MAX_PAGES = 32
MAX_WAITING = 256
BURST, MESSAGES_PER_S = 100, 500
"""A page that sends more is read more slowly, so that MIDI keeps its share of the interpreter."""
TRY_AGAIN_LATER = 1013


class Hub:
    """For the server's event loop."""

    def __init__(self, live: LiveOrgan, network: Network) -> None:
        self.live, self.state, self.network = live, State(live), network
        self._pages: set[Page] = set()
        self._reading_network = asyncio.Lock()

    async def organ_loaded(self) -> None:
        while self.live.is_between_organs:
            await asyncio.sleep(TICK_S)

    async def run(self, caller: Caller, name: str, fields: Mapping[str, Any]) -> None:
        """Run a command to its end. Whatever goes wrong raises `WindchestError`."""
        await self.outcome_of(lambda: run(caller, name, fields))
        if self._pages and not find_command(caller, name).is_quick:
            await self.refresh()

    async def outcome_of(self, begin: Callable[[], Future[None]]) -> None:
        try:
            outcome = begin()
            # A script may send `save` and hang up at once.
            outcome.result() if outcome.done() else await asyncio.shield(
                asyncio.wrap_future(outcome)
            )
        except WindchestError:
            raise
        except Exception as error:
            if not isinstance(error, OSError):
                report_fault("a command", error)
            raise WindchestError(f"That failed: {error}") from error

    async def _list(self) -> None:
        with guarded("listing presets and organs"):
            for name, value in (await asyncio.to_thread(watched_lists, self.live)).items():
                self.state.put(name, value)
        with guarded("listing this computer's addresses"):
            await self.read_network()

    async def read_network(self) -> dict[str, Any]:
        """Bring the state's `tablet` up to date, and give it."""
        async with self._reading_network:  # In turn, or an old token could overtake a new one.
            described = await asyncio.to_thread(self.network.describe)
            self.state.put("tablet", described)
        return described

    async def refresh(self) -> None:
        await self._list()
        self.state.read(meters=True)

    async def watch(self) -> None:
        await asyncio.gather(self._watch_console(), self._watch_lists())

    async def _watch_console(self) -> None:
        told: dict[str, str] = {}
        for tick in itertools.count():
            await asyncio.sleep(TICK_S)
            if self._pages:
                with guarded("the page's state"):
                    self.state.read(meters=tick % METER_TICKS == 0)
                now = {**self.state.fields, "organ": self.state.organ}
                if told != now or tick % round(HEARTBEAT_S / TICK_S) == 0:
                    told = now
                    for page in self._pages:
                        page.stale.set()

    async def _watch_lists(self) -> None:
        while True:
            await asyncio.sleep(LIST_S)
            await asyncio.to_thread(self.network.keep_saved)
            if self._pages:
                await self._list()

    async def attend(self, socket: WebSocket) -> None:
        await socket.accept()
        if len(self._pages) >= MAX_PAGES:
            await socket.close(TRY_AGAIN_LATER, f"{MAX_PAGES} pages are open already. Close one.")
            return
        page = Page(self, socket)
        self._pages.add(page)
        try:
            await page.run()
        finally:
            self._pages.discard(page)


class Page:
    """One WebSocket. No state queues up for it: when it is ready, it is told what is so now."""

    def __init__(self, hub: Hub, socket: WebSocket) -> None:
        self._hub, self._socket = hub, socket
        self._caller = Caller(hub.live, self, socket.scope["trusted"])
        self._organ = ""
        self._known: dict[str, str] = {}
        self._waiting: asyncio.Queue[tuple[str, dict[str, Any], Any] | None] = asyncio.Queue()
        self._unfinished = 0
        self.stale = asyncio.Event()

    async def run(self) -> None:
        tasks: list[asyncio.Task[None]] = []
        working = asyncio.create_task(self._work())
        try:
            with suppress(WebSocketDisconnect, TimeoutError):
                await self._hub.refresh()
                await self._send(self._news())
                jobs = self._listen(), self._tell()
                tasks += map(asyncio.create_task, jobs)
                done, _ = await asyncio.wait([working, *tasks], return_when=asyncio.FIRST_COMPLETED)
                done.pop().result()
        finally:
            leave(self._caller)
            for task in tasks:
                task.cancel()
            self._waiting.put_nowait(None)  # A script may send `save` and hang up at once.
            await asyncio.gather(*tasks, return_exceptions=True)
            await working
            leave_lesson(self._caller)  # Last, as a command that was waiting may have begun one.

    async def _send(self, text: str) -> None:
        try:
            async with asyncio.timeout(STALLED_S):
                await self._socket.send_text(text)
        except RuntimeError as error:  # Its word for a socket that has just closed.
            raise WebSocketDisconnect from error

    def _news(self) -> str:
        state, organ = self._hub.state, ""
        if state.organ != self._organ:
            self._organ, self._known, organ = state.organ, {}, f'"organ":{state.organ},'
        news, self._known = state.since(self._known, self._caller.trusted), dict(state.fields)
        return f'{{{organ}"state":{news}}}'

    async def _tell(self) -> None:
        while await self.stale.wait():
            self.stale.clear()
            await self._send(self._news())

    async def _reply(self, number: int | None, error: WindchestError | None = None) -> None:
        reply: dict[str, Any] = {} if number is None else {"id": number}
        if reply := reply | ({"error": str(error)} if error else {}):
            await self._send(encode(reply))

    async def _obey(self, command: str, fields: dict[str, Any], number: int | None) -> None:
        try:
            await self._hub.run(self._caller, command, fields)
        except WindchestError as error:
            return await self._reply(number, error)
        if number is not None and not find_command(self._caller, command).is_quick:
            await self._send(self._news())  # So that the answer finds its effect shown.
        return await self._reply(number)

    async def _work(self) -> None:
        while job := await self._waiting.get():
            with suppress(WebSocketDisconnect, TimeoutError):
                await self._obey(*job)
            self._unfinished -= 1

    async def _take(self, data: bytes | str) -> None:
        number = None
        try:
            fields = read_message(data)
            if type(fields.get("id", 0)) is not int:
                raise check.wrong(fields["id"], ("id",), "Give a whole number.")
            number = fields.pop("id", None)
            command = fields.pop("do", None)
            is_quick = find_command(self._caller, command).is_quick
            must_wait = self._unfinished or not is_quick or self._hub.live.is_between_organs
            # Commands keep their order, except that these wait for no other.
            if command in ("key", "panic", "quit") or not must_wait:
                await self._obey(command, fields, number)
            elif self._unfinished < MAX_WAITING:
                self._unfinished += 1
                self._waiting.put_nowait((command, fields, number))
            else:
                raise WindchestError(f"{MAX_WAITING} commands are waiting already. Send fewer.")
        except WindchestError as error:
            await self._reply(number, error)

    async def _listen(self) -> None:
        due_s = 0.0
        while (message := await self._socket.receive())["type"] == "websocket.receive":
            await self._take(message.get("text") or message.get("bytes") or "")
            now_s = time.monotonic()
            due_s = max(due_s, now_s - BURST / MESSAGES_PER_S) + 1 / MESSAGES_PER_S
            if due_s > now_s:
                await asyncio.sleep(due_s - now_s)

"""Every place where the console listens: the first, the one for tablets, and any added later."""

import threading
from contextlib import suppress
from functools import cached_property
from typing import Any

from synth.errors import Notify, WindchestError
from synth.hosts.web.address import (
    EVERYWHERE,
    LOOPBACK,
    Listener,
    bind,
    outward_addresses,
    read_address,
)
from synth.memory.tablet_memory import TabletMemory

TABLET_PORT = 8433
"""Not the console's own: a port that is open on loopback cannot also be opened everywhere."""
MOST_LISTENERS = 8


class Network:
    """Any thread may call any method. The server serves `listeners`, and closes those that go."""

    def __init__(self, first: Listener, notify: Notify) -> None:
        self.first, self._notify = first, notify
        self.listeners: tuple[Listener, ...] = (first,)
        self._lock = threading.RLock()
        self._is_unsaved = False

    @cached_property
    def _memory(self) -> TabletMemory:
        return TabletMemory(self._notify)

    @property
    def _for_tablets(self) -> Listener | None:
        return next((own for own in reversed(self.listeners) if own.reaches_the_network), None)

    def recall(self) -> None:
        """Let tablets in if the switch was left on."""
        if self._memory.content.on and not self._for_tablets:
            try:
                self.let_tablets_in()
            except WindchestError as error:
                self._notify(str(error))

    def let_tablets_in(self) -> None:
        """Listen on the network, now and at later starts."""
        with self._lock:
            content = self._memory.content
            if not self._for_tablets:
                port = self._open_for_tablets(content.port or TABLET_PORT).port
                if content.port not in (None, port):
                    self._notify(
                        "Another program has the tablets' usual address, so they have another "
                        "for now. Scan the code again, in Settings on the organ's computer."
                    )
                content.port = content.port or port
            self._remember(on=True)

    def _open_for_tablets(self, port: int) -> Listener:
        with suppress(WindchestError):
            return self._open(f"{EVERYWHERE}:{port}")
        try:
            return self._open(f"{EVERYWHERE}:0")
        except WindchestError as error:
            raise WindchestError(
                "This computer does not let Windchest listen for tablets. "
                "Allow it in the firewall or security settings, and switch tablets on again."
            ) from error

    def shut_tablets_out(self) -> None:
        """Stop listening on the network, now and at later starts."""
        if self.first.reaches_the_network:
            raise WindchestError(
                "Windchest was started with --web for the network. Start it without that."
            )
        with self._lock:
            self.listeners = tuple(own for own in self.listeners if not own.reaches_the_network)
            self._remember(on=False)

    def _remember(self, *, on: bool) -> None:
        self._memory.content.on = on
        self._memory.save()
        self._memory.keep_spare()  # An older copy must never let tablets back in.
        self._is_unsaved = bool(self._memory.problem)

    def keep_saved(self) -> None:
        """Try again to save the switch, if the disk refused it."""
        if self._is_unsaved:
            with self._lock:
                self._memory.keep_saved()
                self._memory.keep_spare()
                self._is_unsaved = bool(self._memory.problem)

    def _open(self, address: str) -> Listener:
        if len(self.listeners) >= MOST_LISTENERS:
            raise WindchestError(
                f"It listens at {MOST_LISTENERS} addresses already. Quit it, and open it again."
            )
        listener = Listener(bind(address), read_address(address)[0], self.first.secret)
        self.listeners += (listener,)
        return listener

    def add(self, address: str) -> Listener:
        """Listen at `[HOST:]PORT` too, for this run. Give the listener that serves it."""
        host, port = read_address(address)
        with self._lock:
            there = [own for own in self.listeners if port in (0, own.port)]
            if serving := next((own for own in there if _serves(own, host)), None):
                return serving
            if host == EVERYWHERE and port and there:
                # Loopback has this port, but the network's own address is still free.
                for outward in outward_addresses({self.first.socket.family})[:1]:
                    return self.add(f"{outward}:{port}")
            return self._open(address)

    def tablet_urls(self) -> list[str]:
        """List the addresses that a tablet can try, the likeliest first."""
        if not (listener := self._for_tablets):
            return []
        hosts = listener.hosts()
        if hosts and listener.is_wildcard and listener.network_name:
            hosts.append(listener.network_name)
        return [listener.url_at(host) for host in hosts]

    def describe(self) -> dict[str, Any]:
        """Give the state's `tablet`, which holds the token and so is only for those trusted."""
        return {
            "on": self._for_tablets is not None,
            "fixed": self.first.reaches_the_network,
            "addresses": self.tablet_urls(),
            "token": self.first.token,
        }


def _serves(listener: Listener, host: str | None) -> bool:
    if host in (None, LOOPBACK, "localhost"):
        return listener.ip in (LOOPBACK, EVERYWHERE, "::")
    return host in (listener.host, listener.ip)

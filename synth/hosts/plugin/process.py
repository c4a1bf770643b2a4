"""The organ's process, from its start by the shim to its end with the host."""

import os
import time
from contextlib import ExitStack, suppress

import psutil

from synth.bank import sharing
from synth.engine.object_file import COMPILER
from synth.hosts.plugin.hosted_organ import HostedOrgan
from synth.hosts.plugin.link import Counter, Link
from synth.hosts.plugin.parameters import CONSOLE
from synth.hosts.plugin.project import Project
from synth.supervision import guarded

POLL_S = 0.02
CONSOLE_REST_S = 1.0
"""A host sends one press of the switch by two ways, and the second may come this much later."""


class _Switch:
    """The parameter that opens the console, and springs back."""

    def __init__(self, live: HostedOrgan, link: Link, stack: ExitStack) -> None:
        self._live, self._link, self._stack = live, link, stack
        self._url, self._shown_s = "", -CONSOLE_REST_S

    def tend(self) -> None:
        if not self._link.step(CONSOLE) or self._link.has_state():
            return
        self._link.tell(CONSOLE, 0, True)
        if time.monotonic() - self._shown_s >= CONSOLE_REST_S:
            # Imported late, as most instances never need the web server.
            from synth.hosts.plugin.console import serve_console, show

            self._url = self._url or serve_console(self._live, self._stack)
            show(self._url, self._live)
            self._shown_s = time.monotonic()


def _end_compiler() -> None:
    """It may be at work on a first start. Any other child is a browser, and stays."""
    for child in psutil.Process().children():
        with suppress(psutil.Error, OSError):
            if COMPILER in child.cmdline():
                child.kill()


def run(link: Link) -> None:
    """Serve the host until it has no more need of the organ, or is gone."""
    sharing.is_wanted = True
    live, stack = HostedOrgan(), ExitStack()
    project, switch = Project(live, link), _Switch(live, link, stack)
    while not (link[Counter.MUST_QUIT] or link.host_is_gone() or live.stopping.is_set()):
        with guarded("the plug-in"):
            if (asked := link[Counter.SAVES_ASKED]) != link[Counter.SAVES_DONE]:
                project.catch_up()
                live.control.call(project.save)
                link[Counter.SAVES_DONE] = asked
            if link[Counter.READY] != link[Counter.WANTED] and not live.loading:
                project.catch_up()
                live.control.call(project.tend)  # Sooner than its turn among the chores.
            switch.tend()
        time.sleep(POLL_S)
    if live.stopping.is_set():  # Quit, at the console. The shim starts it again as it was.
        live.control.call(project.save)
    if (session := live.session) and session.recordings.running:
        live.control.call(session.recordings.stop)
    _end_compiler()
    os._exit(0)  # Nothing else is unsaved, and the host is waiting.

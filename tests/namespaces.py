"""Two computers on a network of their own, as Linux's network namespaces."""

import ctypes
import os
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

NETWORK_NAMESPACE = 0x40000000


def _ip(*words):
    subprocess.run(["ip", *words], check=True, capture_output=True, text=True)


class Computer:
    def __init__(self, role, address):
        self.name, self.address = f"windchest-{os.getpid()}-{role}", address

    @contextmanager
    def entered(self):
        """Sockets and processes that this thread makes meanwhile are this computer's."""
        setns = ctypes.CDLL(None).setns
        with (
            Path("/proc/thread-self/ns/net").open() as home,
            Path("/run/netns", self.name).open() as away,
        ):
            assert setns(away.fileno(), NETWORK_NAMESPACE) == 0
            try:
                yield
            finally:
                assert setns(home.fileno(), NETWORK_NAMESPACE) == 0

    def join_the_network(self):
        _ip("-n", self.name, "address", "add", f"{self.address}/24", "dev", "eth0")
        _ip("-n", self.name, "link", "set", "eth0", "up")


@contextmanager
def organ_and_tablet():
    """Yields the two, with a cable between them and no way out. Neither has joined yet."""
    if not shutil.which("ip"):
        pytest.skip("needs ip, from Debian's package iproute2")
    organ, tablet = Computer("organ", "192.168.77.1"), Computer("tablet", "192.168.77.2")
    with ExitStack() as stack:
        try:
            for computer in (organ, tablet):
                _ip("netns", "add", computer.name)
                stack.callback(_ip, "netns", "delete", computer.name)
                _ip("-n", computer.name, "link", "set", "lo", "up")
            far_end = "peer", "name", "eth0", "netns", tablet.name
            _ip("-n", organ.name, "link", "add", "eth0", "type", "veth", *far_end)
        except subprocess.CalledProcessError as error:
            pytest.skip(f"needs the right to make network namespaces: {error.stderr.strip()}")
        yield organ, tablet

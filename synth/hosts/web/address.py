"""Where the console listens, and what it is called there."""

import errno
import ipaddress
import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager

from synth.errors import Notify, WindchestError
from synth.hosts.web.token import Token
from synth.system import system

LOOPBACK, EVERYWHERE = "127.0.0.1", "0.0.0.0"
AUTHORITY = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[\w.-]+))(?::\d{1,5})?", re.A | re.I)
_ADDRESS = re.compile(r"(?:(?P<host>[\w.:%-]+|\[[\w.:%-]+\]):)?(?P<port>\d{1,5})", re.A)
_WILDCARDS = {EVERYWHERE: LOOPBACK, "::": "::1"}
"""Each with its address for this computer."""
_VIRTUAL_INTERFACES = ("docker", "br-", "veth", "virbr", "vmnet", "vbox", "tun", "utun", "wg")


class Listener:
    """One socket that the console is served on. A `host` was named for it, or else it is None."""

    def __init__(self, bound: socket.socket, host: str | None, secret: Token | None) -> None:
        self.socket, self.secret, self.host = bound, secret, host or LOOPBACK
        self.ip: str = bound.getsockname()[0]
        self.port: int = bound.getsockname()[1]
        self.needs_token = host is not None
        """For everything, and not only for reaching the disk."""
        self.network_name = system.network_name().lower() if host else None
        self.names = {"localhost", LOOPBACK, "::1", self.host}
        """What a request may call this machine, besides the address that it arrived at."""
        if self.network_name:
            own = socket.gethostname().lower()
            short = own.partition(".")[0]
            self.names |= {own, short, f"{short}.local", self.network_name}

    @property
    def token(self) -> str | None:
        return self.secret.text if self.secret else None

    @property
    def is_wildcard(self) -> bool:
        return self.ip in _WILDCARDS

    @property
    def reaches_the_network(self) -> bool:
        return not ipaddress.ip_address(self.ip.partition("%")[0]).is_loopback

    def url_at(self, host: str) -> str:
        """Give the address for a browser that calls this machine `host`, with any token."""
        query = f"?token={self.token}" if self.token else ""
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}/{query}"

    def hosts(self) -> list[str]:
        """List what a browser can call this machine, the likeliest first. Nothing is sent."""
        if not self.is_wildcard:
            return [self.host]
        if self.ip == EVERYWHERE:
            return outward_addresses({socket.AF_INET})
        both = socket.has_dualstack_ipv6()
        return outward_addresses({socket.AF_INET6, socket.AF_INET} if both else {socket.AF_INET6})

    @property
    def url(self) -> str:
        """To give to any browser."""
        return self.url_at(next(iter(self.hosts()), "localhost"))

    @property
    def local_url(self) -> str:
        """For a browser on this computer."""
        return self.url_at(_WILDCARDS.get(self.ip, self.host))


def outward_addresses(families: set[socket.AddressFamily]) -> list[str]:
    """List this machine's addresses on its networks, a home network's first."""
    import psutil

    up = {name for name, status in psutil.net_if_stats().items() if status.isup}
    ranked = []
    for name, entries in psutil.net_if_addrs().items():
        for entry in entries:
            if name in up and entry.family in families:
                ip = ipaddress.ip_address(entry.address.partition("%")[0])
                if not (ip.is_loopback or ip.is_link_local):
                    virtual = name.lower().startswith(_VIRTUAL_INTERFACES)
                    ranked.append((virtual, ip.version, not ip.is_private, str(ip)))
    return [entry[-1] for entry in sorted(ranked)]


def read_address(address: str) -> tuple[str | None, int]:
    """Give the host, if there is one, and the port of `[HOST:]PORT`."""
    parts = _ADDRESS.fullmatch(address.strip())
    if not parts or int(parts["port"]) > 65535:
        raise WindchestError(
            f'--web cannot be "{address[:80]}". Give a port up to 65535, such as 8080, '
            "or a host and a port, such as 0.0.0.0:8080 for a tablet."
        )
    return parts["host"] and parts["host"].strip("[]").lower(), int(parts["port"])


def _bind(host: str, port: int) -> socket.socket:
    found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    family, *_, place = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    both = place[0] == "::" and socket.has_dualstack_ipv6()
    bound = socket.create_server(place, family=family, dualstack_ipv6=both)
    # Connections inherit this. Without it, small messages wait for one another.
    bound.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return bound


def bind(address: str) -> socket.socket:
    """Take `[HOST:]PORT`. With no host, that is on loopback."""
    host, port = read_address(address)
    try:
        return _bind(host or LOOPBACK, port)
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        known = number > 0 and not isinstance(error, socket.gaierror)
        reason = str(getattr(error, "strerror", "")).partition(" (while")[0]
        reason = "it is in use" if number == errno.EADDRINUSE else reason
        raise WindchestError(
            f"--web {address[:80]}: cannot listen there ({reason if known else 'no such host'}). "
            "Give a free port above 1023, and a host only if it is this machine's."
        ) from error


@contextmanager
def listen(
    address: str, notify: Notify = lambda text: None, *, with_token: bool = False
) -> Iterator[Listener]:
    """Take `[HOST:]PORT` at once. With no host, that is on loopback and needs no token."""
    host, _ = read_address(address)
    with bind(address) as bound:
        yield Listener(bound, host, Token(notify) if host or with_token else None)

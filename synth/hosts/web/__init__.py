"""The console in a browser, and the JSON interface behind it."""

from synth.hosts.web.address import listen
from synth.hosts.web.server import serving

__all__ = ["listen", "serving"]

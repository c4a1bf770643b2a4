"""Windchest, a virtual pipe organ. What `__all__` names is all that is public here."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from synth.errors import WindchestError

if TYPE_CHECKING:
    from synth.hosts.arrays import render
    from synth.instrument.facade import Synth

__all__ = ["Synth", "WindchestError", "__version__", "render"]
__version__ = "1.0.0"

# Imported late, as they bring NumPy and the engine with them, and `--help` needs neither.
_HOMES = {"Synth": "synth.instrument.facade", "render": "synth.hosts.arrays"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

"""What an import did, in the player's words."""

from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass
class Report:
    brought: list[str] = field(default_factory=list)
    there: list[str] = field(default_factory=list)
    """What the memory had already."""
    altered: list[str] = field(default_factory=list)
    """What was brought, but is not quite as it was."""
    left: list[str] = field(default_factory=list)

    def text(self) -> str:
        parts = {
            "Brought": self.brought or ["Nothing"],
            "There already": self.there,
            "Not quite as in GrandOrgue": self.altered,
            "Left out": self.left,
        }
        return "\n\n".join(
            "\n  ".join([f"{title}:", *dict.fromkeys(lines)])
            for title, lines in parts.items()
            if lines
        )


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"


def some(names: Sequence[str], most: int = 12) -> str:
    more = len(names) - most
    return ", ".join(names[:most]) + (f" and {more} more" if more > 0 else "")

"""Reading an organ's panels. That is apart from reading the organ, which they can never stop."""

from collections.abc import Iterable, Iterator

from synth.errors import WindchestError
from synth.organ.model import Organ
from synth.organ.panels import Element, Panelling

MAX_PANELS = 200
MAX_SIDE = 32_000
MAX_ON_A_PANEL, MAX_ELEMENTS = 10_000, 100_000
MAX_WARNINGS = 20


def read_panels(organ: Organ) -> Panelling:
    """Read the definition again, and measure its pictures. This may take seconds."""
    try:
        return organ.panels(organ) if organ.panels else Panelling()
    except (WindchestError, OSError) as error:
        return Panelling(warnings=(f"The panels cannot be read. {error}",))


class Allowance:
    """Keeps the panels of one organ within the limits, and collects their warnings."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._left = MAX_ELEMENTS

    @property
    def is_spent(self) -> bool:
        return self._left < 0

    def warn(self, message: str) -> None:
        if len(self.warnings) < MAX_WARNINGS and message not in self.warnings:
            self.warnings.append(message)
        elif len(self.warnings) == MAX_WARNINGS and message not in self.warnings:
            self.warnings.append("The panels have more faults like these.")

    def limited(self, elements: Iterable[Element]) -> Iterator[Element]:
        """Those of one panel that there is room for. Each key counts."""
        count = 0
        for element in elements:
            count += 1 + len(element.keys)
            self._left -= 1 + len(element.keys)
            if count > MAX_ON_A_PANEL or self.is_spent:
                self.warn(
                    f"A panel may have {MAX_ON_A_PANEL:,} elements, and an organ "
                    f"{MAX_ELEMENTS:,}. The rest are left out."
                )
                return
            yield element

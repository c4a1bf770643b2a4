"""Granting the wishes of a second `open`, each by itself: one that fails does not stop the rest."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from synth.control.live_organ import LiveOrgan
from synth.errors import WindchestError
from synth.hosts.device.hardware import Hardware
from synth.hosts.web.network import Network
from synth.memory.fields import StoredResources, Verbatim
from synth.resources import Resources


@dataclass(frozen=True)
class Wishes:
    """Its options."""

    web: Verbatim | None = None
    device: Verbatim | None = None
    resources: StoredResources = field(default_factory=Resources)


def grant(wishes: Wishes, live: LiveOrgan, network: Network) -> dict[str, Any]:
    """Carry them out, and give the reply. It blocks until the control thread has done so."""
    listener, said, refused = network.first, [], []

    def attempt(wish: Callable[[], str], failure: str) -> None:
        try:
            said.append(wish())
        except WindchestError as error:
            refused.append(f"{failure} {error}")

    if wishes.web is not None:
        try:
            listener = network.add(wishes.web)
        except WindchestError as error:
            refused.append(f"It listens where it did. {error}")
    if wishes.device is not None:
        attempt(partial(_play_on, live, wishes.device), "It plays on the same device.")
    if chosen := wishes.resources.chosen:
        options = ", ".join(f"--{name}" for name in chosen)
        attempt(partial(_take, live, wishes.resources), f"It goes on without {options}.")
    return {
        "url": listener.url,
        "local_url": listener.local_url,
        "tablet_urls": network.tablet_urls(),
        "said": [text for text in said if text],
        "refused": refused,
    }


def _play_on(live: LiveOrgan, name: str) -> str:
    changed: list[str] = []

    def change() -> None:
        if not isinstance(hardware := live.devices, Hardware) or not hardware.output:
            raise WindchestError("No organ is playing.")
        # A shortcut gives its options at every click, which must not break the sound.
        device = hardware.output.device if hardware.output.connected else None
        is_in_use = device and name.casefold() in device.selector.casefold()
        if not is_in_use and name != hardware.device_name:
            hardware.choose_audio(name, live.memory.content.block)
            changed.append(f"It now plays on {hardware.device_name}.")

    live.submit(change).result()
    return "".join(changed)


def _take(live: LiveOrgan, wished: Resources) -> str:
    """Make them this run's options, and open the organ again if they change anything."""
    before, opened = live.options.resources, list[Future[None]]()

    def change() -> None:
        instrument, options = live.playing.instrument, wished.over(before)
        if options.over(live.memory.content.resources) != instrument.resources:
            opened.append(live.open(instrument.organ.identity, is_wanted=False))
        live.options.resources = options

    live.submit(change).result()
    if opened and (failure := opened[0].exception()):
        live.submit(partial(setattr, live.options, "resources", before)).result()
        raise WindchestError(str(failure))
    return "It has loaded the organ again with these options." if opened else ""

"""Which division each of the host's MIDI channels plays, and each of its outputs carries."""

from synth.console.midi.roles import MANUALS, PEDAL, divisions_by_role
from synth.hosts.plugin.link import MIDI_CHANNELS
from synth.organ.model import Organ
from synth.organ.roles import main_manual
from synth.preset.outputs import OutputTable

ROLES = (*MANUALS[:2], PEDAL, *MANUALS[2:])
"""From channel 1, and from the second output. The first three are the staves of organ music."""


def _places(organ: Organ) -> dict[int, int]:
    """Give each division's place, from 0. Those with no role follow all the roles."""
    roles = divisions_by_role(organ)
    places = {roles[role]: place for place, role in enumerate(ROLES) if role in roles}
    others = (n for n, own in enumerate(organ.divisions) if n not in places and own.keys)
    return places | {division: place for place, division in enumerate(others, len(ROLES))}


def usual_channels(organ: Organ) -> dict[int, str]:
    """A channel with no division of its own plays the main manual."""
    at = {place: division for division, place in _places(organ).items()}
    divisions = (at.get(place, main_manual(organ)) for place in range(MIDI_CHANNELS))
    return {channel: organ.divisions[own].name for channel, own in enumerate(divisions, 1)}


def separate_outputs(organ: Organ) -> OutputTable:
    """Send each division to its own pair of channels, and leave the room on the first."""
    pairs = {division: min(place, len(ROLES)) + 1 for division, place in _places(organ).items()}
    return {organ.divisions[n].name: (2 * pair + 1, 2 * pair + 2) for n, pair in pairs.items()}

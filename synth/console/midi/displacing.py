"""Which learned controls a new one puts out of use, by taking their messages."""

from collections.abc import Sequence
from dataclasses import replace

from synth.console.midi.contacts import Bit, Contact, contacts_for
from synth.preset.bindings import Binding


def surviving(old: Sequence[Binding], new: Sequence[Binding]) -> list[Binding]:
    """Those of `old` whose messages none of `new` has taken."""
    contacts = list(zip(new, contacts_for([replace(b, bitmap=False) for b in new]), strict=True))
    return [
        binding
        for binding, contact in zip(old, contacts_for(old), strict=True)
        if not any(_displaces(*own, binding, contact) for own in contacts)
    ]


def _displaces(new: Binding, own: Contact, old: Binding, contact: Contact) -> bool:
    """A control means one thing, and a bitmap gives a stop one bit."""
    if new.device != old.device:
        return False
    if "keys" in (new.action, old.action):
        return (new.action, new.channel) == (old.action, old.channel)
    same_stop = (new.action, new.target, own.kind) == ("stop", old.target, contact.kind)
    if new.on and same_stop and old.action == "stop":
        return True
    assert not isinstance(own, Bit)
    on, off = own.signal(True), own.signal(False)
    if not on or not off or not contact.read(on) or (on.bank and not old.on):
        return False
    return contact.read(off) is False if isinstance(contact, Bit) else True

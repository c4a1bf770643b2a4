"""SFZ instruments as an organ: each file, keyswitch or controller is a stop."""

from itertools import compress
from pathlib import Path

from synth.errors import WindchestError
from synth.organ.model import Organ
from synth.sets.folder import readable_name
from synth.sets.sfz.description import describe
from synth.sets.sfz.library import Library, sfz_files_in
from synth.sets.sfz.parsing import Instrument, parse
from synth.sets.sfz.stops import Offer, finds_samples, offers_of

__all__ = ["read_sfz", "sfz_files_in"]


def read_sfz(path: Path, auto_loop: bool = True) -> Organ:
    """Describe an `.sfz` file, or a folder of them."""
    path = path.resolve()
    is_folder = path.is_dir()
    library = Library(path if is_folder else path.parent)
    instruments = _instruments_in(library) if is_folder else [parse(path, library)]
    offers = [offer for instrument in instruments for offer in offers_of(instrument, library)]
    if not offers:
        details = "\n".join(library.warnings()) or "It needs a <region> that names a sample."
        raise WindchestError(f"{path}: there is nothing to play here. {details}")
    offers = _with_samples(offers, library)
    name = readable_name(path.name if is_folder else path.stem)
    is_one_file = len({offer.controllers for offer in offers}) == 1
    return describe(name, str(path), offers, library, auto_loop=auto_loop, draws=is_one_file)


def _with_samples(offers: list[Offer], library: Library) -> list[Offer]:
    """A library may map its samples as FLAC and as WAV, and hold only the one or the other."""
    found = [finds_samples(offer.regions) for offer in offers]
    if all(found) or not any(found):  # With none at all, loading names the missing files.
        return offers
    absent = [
        offer.name[:80] for offer, is_there in zip(offers, found, strict=True) if not is_there
    ]
    names = ", ".join(absent[:12]) + (", …" if len(absent) > 12 else "")
    library.warn(f"{library.root}: these are left out, as their samples are not there: {names}")
    return list(compress(offers, found))


def _instruments_in(library: Library) -> list[Instrument]:
    """One bad file does not silence the rest, and a part of another file is no instrument."""
    instruments, failures = [], {}
    for file in sfz_files_in(library.root):
        try:
            instruments.append(parse(file, library))
        except WindchestError as error:
            library.check_limits()
            failures[file] = error
    for file, failure in failures.items():
        if file not in library.included:
            library.warn(str(failure))
    return [
        instrument
        for instrument in instruments
        if instrument.path not in library.fragments
        and (instrument.path not in library.included or finds_samples(instrument.regions))
    ]

"""Small sets with panels, and their pictures."""

from PIL import Image

from synth.sets.panels import read_panels
from synth.sets.reading import read_organ


def write_picture(path, size=(40, 30), colour="red", format=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGB", size, colour).save(path, format)
    return path


def add_panel(odf, name, *elements, size=(600, 400), **keys):
    """A panel in the new format. The first is the main one, and each element a table of keys."""
    number = sum(own[:-3] == "Panel" for own in odf.sections)
    odf["Organ"]["NumberOfPanels"] = number
    screen = {"DispScreenSizeHoriz": size[0], "DispScreenSizeVert": size[1]}
    own = {"Name": name, "NumberOfGUIElements": len(elements), **screen, **keys}
    odf.sections[f"Panel{number:03}"] = own
    for place, element in enumerate(elements, 1):
        odf.sections[f"Panel{number:03}Element{place:03}"] = element


def at(x, y, kind, **keys):
    return {"Type": kind, "PositionX": x, "PositionY": y, **keys}


def panels_of(path):
    return read_panels(read_organ(path))


def named(panel, name):
    return next(own for own in panel.elements if own.name == name and own.kind != "image")

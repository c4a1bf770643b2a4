"""Keyboards whose keys are laid out by a table of shapes and spacings."""

from collections.abc import Iterator

from synth.organ.panels import Action, Box, Element, is_sharp, keyboard_of
from synth.sets.hauptwerk.keyboards import span
from synth.sets.hauptwerk.pages import records
from synth.sets.hauptwerk.pages.images import Images


def _shapes(own: records.KeyImageSet, note: int) -> tuple[int, int, int, int]:
    """A key's image set: as usual, as the first key and as the last. Then the way to the next."""
    c_f = own.c_f, own.c_f, own.whole, own.after_c_f
    e_b = own.e_b, own.whole, own.e_b, own.after_e_b
    d = own.d, own.first_d_a, own.last_d_g, own.after_d_a
    g = own.g, own.first_g, own.last_d_g, own.after_g
    a = own.a, own.first_d_a, own.last_a, own.after_d_a
    c_f_sharp, d_a_sharp, g_sharp = (
        (own.sharp, own.sharp, own.sharp, advance)
        for advance in (own.after_c_f_sharp, own.after_d_a_sharp, own.after_g_sharp)
    )
    return (c_f, c_f_sharp, d, d_a_sharp, e_b, c_f, c_f_sharp, g, g_sharp, a, d_a_sharp, e_b)[
        note % 12
    ]


def _keys(
    notes: range, shapes: records.KeyImageSet, x: int, y: int, division: int, images: Images
) -> Iterator[Element]:
    for note in notes:
        usual, first, last, advance = _shapes(shapes, note)
        own = (first if note == notes[0] else last if note == notes[-1] else usual) or usual
        if frames := images.frames(own, [shapes.off, shapes.on], "key"):
            box, touch = (
                Box(x, y, frames[0].width, frames[0].height),
                images.clickable_area(own, frames[0]),
            )
            name = "sharp" if is_sharp(note) else "natural"
            yield Element(
                "key", name, box, frames, action=Action("key", division, note), touch=touch
            )
        x += advance


def generated_keyboard(
    keyboard: records.Keyboard,
    shapes: records.KeyImageSet,
    corner: tuple[int, int],
    division: tuple[int, str],
    images: Images,
) -> Element:
    keys = _keys(span(keyboard.first, keyboard.size), shapes, *corner, division[0], images)
    return keyboard_of(division[1], corner, keys)

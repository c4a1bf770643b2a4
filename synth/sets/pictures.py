"""The pictures of a set's panels: finding and measuring them, and making them fit to be served."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from synth.audio.reading import unreadable
from synth.errors import WindchestError
from synth.organ.panels import Picture, PictureFile
from synth.sets.disk import SetFolder, plain_path

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_BYTES = 64 << 20
MAX_PIXELS = 40_000_000
MAX_PICTURES = 20_000

_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "ICO")
_SERVED_AS_IT_IS = {"PNG": "image/png", "JPEG": "image/jpeg"}
_HEAD_BYTES = 1 << 14
_CHECKED_BYTES = 1 << 17
_PNG_AND_JPEG_ENDS = b"IEND\xaeB`\x82", b"\xff\xd9"

# A picture that is odd or too large gets a warning of ours, which names its file.
warnings.filterwarnings("ignore", module=r"PIL\.")


@dataclass(frozen=True, slots=True)
class PictureOnDisk:
    name: str
    relative: str = field(compare=False)
    folder: SetFolder = field(compare=False)

    @classmethod
    def within(cls, folder: SetFolder, written: str) -> "PictureOnDisk":
        """`folder` must be confined, so that no path leads out of it."""
        relative = plain_path(written)
        return cls(f"{folder.root}/{relative}", relative, folder)

    def size(self) -> int:
        with suppress(OSError, ValueError):  # A path that leaves the set raises one of these.
            path = self.folder.file(self.relative).path
            if path.is_file():  # Opening a pipe or a device could wait for ever.
                return path.stat().st_size
        raise missing(self.name)

    def read(self, most_bytes: int) -> bytes:
        wanted = min(most_bytes, self.size())
        try:
            with self.folder.file(self.relative).path.open("rb") as file:
                return file.read(wanted)
        except OSError as error:
            raise unreadable(Path(self.name), error) from error


def missing(name: str) -> WindchestError:
    return WindchestError(f"{name}: this picture is missing, or lies outside the set.")


def _content(file: PictureFile, most_bytes: int = MAX_BYTES) -> bytes:
    if file.size() > MAX_BYTES:
        raise WindchestError(f"{file.name}: a picture may have {MAX_BYTES >> 20} MiB at most.")
    return file.read(most_bytes)


@contextmanager
def _opened(name: str, data: bytes) -> Iterator["Image"]:
    """Its format is told by its content. Pixels are decoded only if the block asks for them."""
    from PIL import Image

    too_large = WindchestError(f"{name}: a picture may have {MAX_PIXELS:,} pixels at most.")
    try:
        image = Image.open(io.BytesIO(data), formats=_FORMATS)
        if image.width * image.height > MAX_PIXELS:
            raise too_large
        yield image
    except WindchestError:
        raise
    except Image.DecompressionBombError:
        raise too_large from None
    except Exception as error:  # Each decoder has its own kinds.
        raise WindchestError(
            f"{name}: it is damaged, or is not a PNG, JPEG, BMP, GIF or ICO picture."
        ) from error


def _size_of(file: PictureFile) -> tuple[int, int]:
    """A small file is checked to its end, as a knob that is cut short would show as nothing."""
    if file.size() <= _CHECKED_BYTES:
        with _opened(file.name, data := _content(file)) as image:
            if image.format not in _SERVED_AS_IT_IS or not data.endswith(_PNG_AND_JPEG_ENDS):
                image.load()
            return image.size
    head = _content(file, _HEAD_BYTES)
    with suppress(WindchestError), _opened(file.name, head) as image:
        if image.format != "ICO":  # Its larger sizes may lie further on.
            return image.size
    with _opened(file.name, _content(file)) as image:
        return image.size


class Gallery:
    """Measures each picture once. One that cannot be used gets a warning, and gives None."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._sizes: dict[PictureFile, tuple[int, int] | None] = {}

    def _size(self, file: PictureFile) -> tuple[int, int] | None:
        if file not in self._sizes:
            if len(self._sizes) >= MAX_PICTURES:
                self._warn(f"Only the first {MAX_PICTURES:,} pictures are shown.")
                return None
            self._sizes[file] = None
            try:
                self._sizes[file] = _size_of(file)
            except WindchestError as error:
                self._warn(str(error))
        return self._sizes[file]

    def picture(self, file: PictureFile, mask: PictureFile | None = None) -> Picture | None:
        if (size := self._size(file)) is None:
            return None
        if mask and (own := self._size(mask)) != size:
            if own:
                self._warn(f"{mask.name}: this mask is not the size of its picture.")
            mask = None
        return Picture(file, *size, mask)


def encoded(picture: Picture) -> tuple[bytes, str]:
    """Give a picture as PNG or JPEG, with its mask applied, and its media type."""
    from PIL import Image

    data = _content(picture.file)
    with _opened(picture.file.name, data) as image:
        if not picture.mask and image.format in _SERVED_AS_IT_IS:
            return data, _SERVED_AS_IT_IS[image.format]
        pixels = np.array(image.convert("RGBA"))
    if picture.mask:
        with _opened(picture.mask.name, _content(picture.mask)) as mask:
            pixels[(np.asarray(mask.convert("RGB")) == 255).all(axis=2)] = 0
    Image.fromarray(pixels).save(content := io.BytesIO(), "PNG", compress_level=1)
    return content.getvalue(), "image/png"

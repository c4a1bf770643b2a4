import io

import pytest
from PIL import Image

from synth.sets import pictures
from synth.sets.grandorgue.panels.files import beside
from synth.sets.pictures import Gallery, encoded
from tests.painting import write_picture


@pytest.fixture
def found(tmp_path):
    """Gives the picture that a definition in the folder "set" names, or else the warning."""

    def found(*paths, definition="set/a.organ"):
        told = []
        picture = Gallery(told.append).picture(*map(beside(tmp_path / definition), paths))
        return told[0] if told else picture

    return found


@pytest.mark.parametrize("format", ["PNG", "JPEG", "BMP", "GIF", "ICO"])
def test_each_format_is_told_by_its_content(found, tmp_path, format):
    write_picture(tmp_path / "set/a.html", (32, 32), "#0000ff", format)
    content, media_type = encoded(found("a.html"))
    served = Image.open(io.BytesIO(content))
    assert media_type == ("image/jpeg" if format == "JPEG" else "image/png")
    assert served.size == (32, 32) and served.convert("RGB").getpixel((5, 5))[2] > 250


def test_only_pure_white_in_a_mask_is_transparent(found, tmp_path):
    write_picture(tmp_path / "set/a.bmp", (3, 1))
    mask = Image.new("RGB", (3, 1), "white")
    mask.putpixel((1, 0), (255, 255, 254)), mask.putpixel((2, 0), (0, 0, 0))
    mask.save(tmp_path / "set/mask.bmp")
    served = Image.open(io.BytesIO(encoded(found("a.bmp", "mask.bmp"))[0]))
    assert [served.getpixel((x, 0))[3] for x in range(3)] == [0, 255, 255]
    write_picture(tmp_path / "set/small.bmp", (2, 1))
    assert "not the size" in found("a.bmp", "small.bmp")


def test_no_picture_comes_from_outside_the_set(found, tmp_path):
    outside = write_picture(tmp_path / "private.png")
    write_picture(tmp_path / "set/Art/a.png")
    for path in ("..\\private.png", "Art/../../private.png", str(outside), "Art"):
        assert isinstance(found(path), str)
    converted = "set/OrganDefinitions/a.organ"
    assert found("..\\Art\\a.png", definition=converted).width == 40
    assert "missing" in found("..\\..\\private.png", definition=converted)
    (tmp_path / "set/link.png").symlink_to(outside)
    assert "missing" in found("link.png")


def test_a_drawing_with_a_script_is_no_picture(found, tmp_path):
    (tmp_path / "set").mkdir()
    (tmp_path / "set/a.png").write_text('<svg xmlns="http://www.w3.org/2000/svg"><script/></svg>')
    assert "is not a PNG" in found("a.png")


def test_limits_on_pixels_and_bytes(found, tmp_path, monkeypatch):
    (tmp_path / "set").mkdir()
    Image.new("1", (8000, 5001)).save(tmp_path / "set/vast.png")
    assert "40,000,000 pixels at most" in found("vast.png")
    write_picture(tmp_path / "set/heavy.bmp", (700, 700))
    monkeypatch.setattr(pictures, "MAX_BYTES", 1 << 20)
    assert "1 MiB at most" in found("heavy.bmp")


@pytest.mark.parametrize("format", ["PNG", "JPEG", "BMP", "GIF"])
def test_a_picture_that_is_cut_short_is_named_and_one_with_a_tail_is_shown(found, tmp_path, format):
    (tmp_path / "set").mkdir()
    Image.linear_gradient("L").rotate(30).save(content := io.BytesIO(), format)
    data = content.getvalue()
    (tmp_path / "set/cut.png").write_bytes(data[: len(data) // 2])
    (tmp_path / "set/long.png").write_bytes(data + bytes(9))
    assert "cut.png: it is damaged" in found("cut.png")
    assert found("long.png").width == 256

import random
import re
from dataclasses import fields, replace
from pathlib import Path

import pytest

from synth.errors import WindchestError
from synth.preset.bindings import Binding
from synth.preset.file import MAX_BYTES, locate, read_preset, write_preset
from synth.preset.model import Preset, Voicing
from synth.preset.schema import PresetError
from tests.damage import damaged

FIXTURE = Path(__file__).parents[1] / "fixtures" / "preset-format-1.toml"
TEXT = FIXTURE.read_text("utf-8")
DOTTED = """format = 1
stops = ["A" # one
  , "B", 'C'] # two
voicing.A.cents = 2 # three
voicing.B = { level_db = 1 }
swell = {}
pistons = { 1 = [ # four
  "A"] }
midi.channels.1 = "Great"
midi.bind = [{action = "set"}, # five
  {action = "next"}]"""


@pytest.fixture
def path(tmp_path):
    return saved(tmp_path / "p.toml", TEXT)


def saved(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def test_format_1_reads_for_good():
    keyboard = {"device": "Piano", "channel": 4}
    assert read_preset(FIXTURE) == Preset(
        name="Fête",
        description="Every key, once",
        organ=str(FIXTURE.resolve().parent / "organs" / "village.organ"),
        stops=("Great:Principal 8'", "Great:Octave 4'", "Pedal:Subbass 16'"),
        couplers=("Great to Pedal",),
        swell={"Swell": 64},
        temperament="Werckmeister III",
        pitch=415.3,
        transpose=-2,
        gain_db=-3.5,
        reverb="cathedral",
        reverb_wet_db=-1.5,
        reverb_decay_s=4.5,
        tremulant_rate_hz=5.25,
        tremulant_depth=0.8,
        voicing={"Oboe 8'": Voicing(-2.5, 1.5, -3)},
        pistons={"1": ("Gedackt 8'",), "Swell 1": ("Oboe 8'", "Tremulant")},
        crescendo=(("Gedackt 8'",), ("Principal 8'", "Octave 4'")),
        channels={1: "Great", 3: "Pedal"},
        bindings=(
            Binding("keys", "Pedal", highest=54, shift=-12, **keyboard),
            Binding("keys", "Great", lowest=55, shift=12, **keyboard),
            Binding("keys", "Swell", "note", "Keystation", 2, None, 36, 96, 12),
            Binding("stop", "Oboe 8'", "control", number=20),
        ),
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_notepad_file_reads_the_same(path, encoding):
    clean = read_preset(path)
    assert read_preset(saved(path, TEXT.replace("\n", "\r\n"), encoding)) == clean


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("pitch = 415.3", "Pitch\xa0=\xa0415,3"),
        ("gain_db = -3.5", "GAIN-DB = −3,5"),
        ('"cathedral"', "“cathedral”"),
        ("[swell]", "[Swell]"),
        ("organs/village.organ", "organs\\village.organ"),
    ],
)
def test_typing_habits_read_the_same(path, old, new):
    clean = read_preset(path)
    assert read_preset(saved(path, TEXT.replace(old, new))) == clean


@pytest.mark.parametrize(
    "written", [r'"C:\new\t.organ"', r'"C:\\new\\t.organ"', r"'C:\new\t.organ'"]
)
def test_windows_path_keeps_its_backslashes(path, written):
    assert read_preset(saved(path, f"format = 1\norgan = {written}")).organ == r"C:\new\t.organ"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("pitch = 415.3", "pich = 415", 'line 14: .*Did you mean "pitch"'),
        ("415.3", "415 Hz", "line 14: .*without its unit"),
        ('"cathedral"', "cathedral", "line 17: .*double quotes"),
        ('"cathedral"', '"cathedral', "line 17: .*closing quote"),
        ('"cathedral"', "‘cathedral’", "line 17: .*curly"),
        (",  # brighter", "", "line 10: .*comma"),
        ('"Pedal:Subbass 16\'"', "16", "line 10: stops, item 3"),
        ("cents = 1.5", "cents = 101", "line 33: .*-100 to 100"),
        ("number = 20", "number = 200", "line 58: "),
        ("transpose = -2", "pitch = 440", "line 15: .*twice"),
        ("format = 1", "format = 2\nnew = 1", "line 2: .*newer"),
        ("format = 1", "format = 2\n<new>", "newer"),
        ("format = 1", "", "format is missing"),
        (TEXT, "", "empty"),
        (TEXT, TEXT[: TEXT.index("# always")], "line 8: .*ends"),
        (TEXT, "a = " + "[" * 5000, "nested"),
        (TEXT, "a." * 100_000 + "a = 1", "nested"),
        (TEXT, " " * (MAX_BYTES + 1), "limit of 1 MB"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_edit_names_file_line_and_cure(path, old, new, message):
    with pytest.raises(WindchestError, match=rf"p\.toml.*{message}"):
        read_preset(saved(path, TEXT.replace(old, new)))


@pytest.mark.parametrize(
    ("where", "place"),
    [
        (("stops", 1), ", line 9"),
        (("voicing", "oboe 8′"), ", line 31"),
        (("pistons", "Swell 1", 1), ", line 38"),
        (("channels", 3), ", line 41"),
        (("bindings", 1), ", line 42"),
        (("bindings", 3, "target"), ", line 56"),
        (("absent",), ""),
    ],
)
def test_later_error_is_given_its_line(path, where, place):
    assert str(locate(path, PresetError("No.", where))) == f"{path}{place}: No."


def test_saving_changes_only_what_differs(path):
    stops = ("pedal:subbass 16′", "Great:Mixture", "Great:Principal 8′")
    changes = {"stops": stops, "pitch": 440.0, "temperament": "werckmeister3"}
    write_preset(path, replace(read_preset(path), **changes))
    assert path.read_text("utf-8") == (
        TEXT.replace("415.3", "440")
        .replace('"Great:Octave 4\'",  ', "")
        .replace("16'\",\n", '16\'",\n    "Great:Mixture",\n')
    )


def test_saving_keeps_windows_line_ends(path):
    saved(path, TEXT.replace("\n", "\r\n"), "utf-16")
    write_preset(path, replace(read_preset(path), transpose=5))
    assert path.read_bytes().decode("utf-8-sig") == TEXT.replace("= -2\n", "= 5\n").replace(
        "\n", "\r\n"
    )


def test_new_file_takes_the_templates_comments_and_still_finds_its_organ(tmp_path):
    write_preset(tmp_path / "new.toml", read_preset(FIXTURE), template=FIXTURE)
    assert read_preset(tmp_path / "new.toml") == read_preset(FIXTURE)
    assert "# too keen" in (tmp_path / "new.toml").read_text("utf-8")


def test_files_beside_a_preset_are_saved_relatively(tmp_path):
    names = {"organ": "set", "reverb": "hall", "temperament": "mine.scl"}
    preset = Preset(**{key: str(tmp_path.resolve() / name) for key, name in names.items()})
    write_preset(tmp_path / "new.toml", preset)
    assert read_preset(tmp_path / "new.toml") == preset
    assert tmp_path.name not in (tmp_path / "new.toml").read_text("utf-8")


@pytest.mark.parametrize("text", ["stops = [", "[project]\nname = 'x'", "format = 2"])
def test_saving_never_destroys_what_it_cannot_read(path, text):
    with pytest.raises(WindchestError, match="Nothing was saved"):
        write_preset(saved(path, text), Preset())
    assert path.read_text() == text


def random_preset(rng):
    def some(options):
        return tuple(option for option in options if rng.random() < 0.5)

    stops = ["A", "B", 'C "loud" \\', "Great:Octave 4'", "Oboe 8'", "“Flûte” = 1,5\x7f"]
    bindings = [Binding("set"), Binding("next"), Binding("swell", "Swell", "note", number=3)]
    return Preset(
        name=rng.choice(["", "two\nlines"]),
        stops=rng.choice([None, some(stops), some(stops)]),
        reverb=rng.choice([None, "off"]),
        gain_db=rng.choice([0.0, 1e-7, -3.5]),
        swell=dict.fromkeys(some(["Swell", "Choir box"]), rng.randrange(128)),
        voicing={name: Voicing(rng.choice([0, 1]), rng.choice([0, 2])) for name in some(stops)},
        pistons={name: some(stops) for name in some(["1", "2", "Swell 1"])},
        crescendo=tuple(some(stops) for _ in range(rng.randrange(4))),
        channels=dict.fromkeys(some([1, 2, 3]), "Great"),
        bindings=some(bindings),
    )


def unordered(value):
    if isinstance(value, dict):
        return {key: unordered(member) for key, member in value.items()}
    if isinstance(value, tuple):
        return set(value) if value and isinstance(value[0], str) else [*map(unordered, value)]
    return value


@pytest.mark.parametrize("text", [TEXT, DOTTED, "format = 1"], ids=["headings", "dotted", "bare"])
@pytest.mark.slow
def test_any_preset_saves_over_any_layout_and_loses_no_comment(path, text):
    rng = random.Random(1)
    for turn in range(60):
        if turn % 3 == 0:
            saved(path, text)
        preset = random_preset(rng)
        write_preset(path, preset)
        again = read_preset(path)
        for key in (field.name for field in fields(Preset)):
            assert unordered(getattr(again, key)) == unordered(getattr(preset, key))
        assert sorted(re.findall("#.*", path.read_text("utf-8"))) == sorted(re.findall("#.*", text))


@pytest.mark.slow
def test_damaged_preset_gives_a_preset_or_a_message(path):
    for data in damaged(TEXT.encode(), 500, b"[]{}\"'\\=,.#\n\r\0 19e-~/\x93\xe9"):
        path.write_bytes(data)
        try:
            assert 380 <= read_preset(path).pitch <= 480
        except WindchestError as error:
            assert str(error).startswith(str(path))

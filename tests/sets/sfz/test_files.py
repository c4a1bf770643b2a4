"""The text, the folder, the limits and the stop list."""

import pytest

from synth.console.stoplist import Stoplist
from synth.errors import WindchestError
from synth.sets.reading import read_organ
from synth.sets.sfz import library
from tests.damage import damaged
from tests.making import write_pipe
from tests.playing import off, on, play, raw_organ
from tests.sets.checking import Check, with_stand_ins
from tests.sets.sfz.libraries import write_sfz

WHOLE = """/* An organ
 <region> sample=no.wav */ <control> default_path=Sämples\\ label_cc16=Viola 8' set_cc16=127
#define $LOW c2
<global> locc16=64 amplitude_oncc11=100 cutoff=900 // volume=9
<group>volume=-1.5 ampeg_attack=0.01 ampeg_release=0.3
#include "data/keys.sfzh"
<region> sample=a.wav key=60 loop_start=4800 loop_end=52799 offset=12 tune=3
<region> sample=a.wav key=60 trigger=release offset=57600 tune=3
"""


def whole(folder):
    write_sfz(folder, "<region> sample=it's  C#2.wav  lokey=$LOW hikey=37", "data/keys.sfzh")
    for name in ("a", "it's  C#2"):
        write_pipe(folder / f"Sämples/{name}.wav", 400)
    return write_sfz(folder, WHOLE)


def drawn(organ):
    return [control.name for control in organ.controls if control.default]


def test_comments_includes_definitions_and_names_with_blanks(tmp_path):
    organ = read_organ(whole(tmp_path))
    files = {pipe.key: pipe.sound.attacks[0].source.path.name for pipe in organ.pipes}
    assert files == {36: "it's  C#2.wav", 37: "it's  C#2.wav", 60: "a.wav"}
    assert [pipe.gain for pipe in organ.pipes] == pytest.approx([10 ** (-1.5 / 20)] * 3)
    assert (drawn(organ), organ.warnings) == (["Viola 8'"], ())
    assert [file.name for file in organ.files] == ["test.sfz", "keys.sfzh"]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
        lambda text: (
            text.replace("1.5", "1,5").replace("=", " = ").replace(" key", "\tkey").encode()
        ),
        lambda text: text.upper().replace("VIOLA", "Viola").encode(),
    ],
)
def test_a_file_as_people_save_it_means_the_same(tmp_path, saved):
    def facts(organ):
        sources = [pipe.sound.attacks[0].source for pipe in organ.pipes]
        pipes = [(pipe.key, pipe.gain, pipe.original_cents) for pipe in organ.pipes]
        return pipes, [(own.path, own.cue) for own in sources], organ.controls, organ.warnings

    clean = facts(read_organ(path := whole(tmp_path)))
    path.write_bytes(saved(WHOLE))
    assert facts(read_organ(path)) == clean


def test_an_include_is_relative_to_the_main_file_and_may_be_a_definition(tmp_path):
    write_sfz(tmp_path, '#include "data/inner.txt"', "data/outer.txt")
    write_sfz(tmp_path, "<region> sample=$RANK-A_60.wav key=60", "data/inner.txt")
    text = '#define $OUTER "data/outer.txt"\n#define $RANK-A flute\n#include $OUTER'
    (pipe,) = read_organ(write_sfz(tmp_path, text)).pipes
    assert pipe.sound.attacks[0].source.path == tmp_path / "flute_60.wav"


def test_what_is_unknown_is_named_once_and_a_bad_value_costs_only_its_regions(tmp_path):
    text = """<effect> type=reverb
    <region> sample=a.wav key=60 off_by=1 amp_veltrack=0 <region> sample=a.wav key=61 off_by=2
    <region> sample=a.wav lokey=h3"""
    organ = read_organ(write_sfz(tmp_path, text))
    assert [pipe.key for pipe in organ.pipes] == [60, 61]
    assert "test.sfz, line 3: lokey=h3 is not a key" in organ.warnings[0]
    assert organ.warnings[1].endswith("are ignored: <effect>, off_by.")


def test_several_forms_of_one_stop_are_listed_once_under_its_division(tmp_path):
    names = ["Great - Flute 4ft", "Swell - Oboe 8ft", "Loud Pedal"]
    switches = controllers = ""
    for n, name in enumerate(names):
        write_sfz(tmp_path, f"<group> <region> sample={n}.wav hikey=70", f"{name}.sfz")
        write_pipe(tmp_path / f"{n}.wav", 400)
        switches += (
            f'<global> sw_last={n} sw_default=1 sw_label=K{n} volume=1\n#include "{name}.sfz"\n'
        )
        controllers += f'<global> locc{16 + n}=64\n#include "{name}.sfz"\n'
    both = f'<global> sw_last=9 sw_label=Duo\n#include "{names[0]}.sfz"\n#include "{names[1]}.sfz"'
    keyswitch = write_sfz(tmp_path, switches + both, "All.sfz")
    write_sfz(tmp_path, controllers, "By controller.sfz")
    organ = read_organ(tmp_path)
    stops = (knob for knob in Stoplist(organ).knobs if knob.kind == "stop")
    knobs = [(organ.divisions[knob.division].name, knob.name, knob.feet) for knob in stops]
    assert knobs == [
        ("Pedal", "Loud Pedal", ""),
        ("Great", "Flute 4ft", "4′"),
        ("Great", "Duo", ""),
        ("Swell", "Oboe 8ft", "8′"),
    ]
    assert organ.divisions[0].is_pedal and len(organ.pipes) == 3 * 71
    assert not Check(with_stand_ins(organ)).faults()
    assert drawn(read_organ(keyswitch)) == ["K1"]


def test_drawbars_are_stops_and_what_no_keyswitch_governs_joins_each(tmp_path):
    text = """<control> label_cc20=Sub label_cc21=Fifth
    <region> sample=a.wav amplitude_oncc20=100 <region> sample=b.wav amplitude_oncc21=50"""
    organ = read_organ(write_sfz(tmp_path, text))
    assert [
        (c.name, organ.pipes[s.pipes[60][0]].gain)
        for c, s in zip(organ.controls, organ.stops, strict=True)
    ] == [("Sub", 1), ("Fifth", 0.5)]
    text = """<region> sample=a.wav
    <region> sample=b.wav sw_last=1 sw_label=8' <region> sample=c.wav sw_last=c1"""
    organ = read_organ(write_sfz(tmp_path, text))
    assert [control.name for control in organ.controls] == ["test 8'", "test C1"]
    assert [len(stop.pipes[60]) for stop in organ.stops] == [2, 2]
    assert [stop.feet for stop in organ.stops] == ["8′", ""]


def test_a_folder_passes_over_bad_files_and_fragments_and_looks_in_subfolders(tmp_path):
    write_pipe(tmp_path / "Samples/a.wav", 400)
    write_sfz(
        tmp_path, '<control> default_path=../Samples/\n#include "map.sfz"', "Programs/Flute.sfz"
    )
    write_sfz(tmp_path, "<region> sample=a.wav", "Programs/map.sfz")
    write_sfz(tmp_path, '#include "gone.sfzh"', "Programs/Broken.sfz")
    for path in (tmp_path, tmp_path / "Programs"):
        organ = read_organ(path)
        assert [control.name for control in organ.controls] == ["Flute"]
        assert "Broken.sfz, line 1" in organ.warnings[0] and "gone.sfzh" in organ.warnings[0]
        assert organ.pipes[0].sound.attacks[0].source.read().rate == 48000


@pytest.mark.parametrize(
    "text",
    [
        "<region> sample=../secret.wav",
        "<region> sample=..\\other\\secret.wav",
        "<region> sample=../Samples/../secret.wav",
        "<region> sample=../../Samples/secret.wav",
        "<region> sample={outside}/secret.wav",
        "<region> sample=C:\\secret.wav",
        "<control> default_path=../ <region> sample=secret.wav",
        "#define $UP ..\n<region> sample=$UP/secret.wav",
        '#include "../secret.wav"',
    ],
)
def test_no_path_leaves_the_sets_folder(tmp_path, text):
    write_pipe(tmp_path / "secret.wav", 400)
    with pytest.raises(WindchestError, match=r"line \d: the path .* leaves the set's folder"):
        read_organ(write_sfz(tmp_path / "set", text.format(outside=tmp_path)))


@pytest.mark.parametrize("text", ["<region> sample=out/secret.wav", '#include "out/secret.wav"'])
def test_no_link_leaves_the_sets_folder(tmp_path, text):
    write_pipe(tmp_path / "secret.wav", 400)
    path = write_sfz(tmp_path / "set", text)
    try:
        (path.parent / "out").symlink_to(tmp_path)
    except OSError:
        pytest.skip("needs the right to make symbolic links")
    with pytest.raises(WindchestError, match="leaves the set's folder"):
        raw_organ(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs a <region>"),
        ('#include "test.sfz"', "includes itself"),
        ('#include "0.txt"', "more than 16 deep"),
        ('#include "9.txt"', "more than 20,000 files and includes"),
        ("#define $A x\n" + "#define $A $A$A\n" * 40, "longer than 1,024"),
        ("<region> sample=a.wav\n" * 257, "more than 256 regions on key 0"),
        ("<region> sample=a.wav\n" * 4000, "more than 500,000 links"),
        (" " * 16_000_001, "larger than the limit"),
    ],
    ids=range(8),
)
def test_what_is_past_a_limit_is_refused(tmp_path, text, cause):
    for n in range(20):
        write_sfz(tmp_path, f'#include "{n + 1}.txt"\n' * 4 * (n < 19), f"{n}.txt")
    with pytest.raises(WindchestError, match=cause):
        read_organ(write_sfz(tmp_path, text))


@pytest.mark.parametrize("what", library.LIMITS)
def test_each_limit_holds_for_a_whole_folder(tmp_path, monkeypatch, what):
    for name in "abc":
        write_sfz(tmp_path, f"<region> sample={name}.wav key=60", f"{name}.sfz")
    monkeypatch.setitem(library.LIMITS, what, 60 if what == "characters" else 2)
    with pytest.raises(WindchestError, match=f"more than .* {what}"):
        read_organ(tmp_path)


@pytest.mark.slow
def test_a_damaged_file_plays_or_gets_a_message(tmp_path):
    path, played = whole(tmp_path), 0
    for number, data in enumerate(
        damaged(WHOLE.encode(), 500, b'<>=#$"/\\*.-e0123456789 \n\0\xff')
    ):
        path.write_bytes(data)
        try:
            read_organ(path)
            if number % 10 == 0:
                assert abs(play(raw_organ(path), 0.1, on(), (0.05, off()))).max() < 1e6
                played += 1
        except WindchestError as error:
            assert str(tmp_path) in str(error)
    assert played > 20


def test_fragments_are_no_stops_and_a_drawn_drawbar_keeps_its_label(tmp_path):
    write_sfz(tmp_path, "<region> sample=a.wav key=60", "montre8.sfz", a=400)
    write_sfz(tmp_path, "<region> sample=b.wav key=60", "flute.sfz", b=500)
    text = """<control> label_cc100=Montre label_cc101=Flûte set_hdcc101=1 label_cc7=Volume
    <global> amplitude_cc7=100
    <master> amplitude_cc100=100 #include "montre8.sfz"
    <master> amplitude_cc101=100 #include "flute.sfz"
    """
    write_sfz(tmp_path, text, "organ.sfz")
    organ = read_organ(tmp_path)
    assert [control.name for control in organ.controls] == ["Montre", "Flûte"]
    assert drawn(organ) == ["Flûte"] and Stoplist(organ).find("montre8") == [0]
    write_sfz(tmp_path, "<global> <region> sample=b.wav key=60", "flute.sfz")
    assert "flute" in [control.name for control in read_organ(tmp_path).controls]


def test_a_mapping_whose_samples_are_absent_is_left_out_and_named(tmp_path):
    write_sfz(tmp_path, "<region> sample=a.flac key=60", "Organ-FLAC.sfz")
    write_sfz(tmp_path, "<region> sample=\\a.wav key=60", "Organ.sfz", a=400)
    organ = read_organ(tmp_path)
    assert drawn(organ) == ["Organ"] and organ.warnings[0].endswith("not there: Organ-FLAC")


def test_a_vibrato_or_a_tremolo_is_a_tremulant(tmp_path):
    text = """<region> sample=a.wav key=60 pitchlfo_freq=5 pitchlfo_depthcc1=40
    <region> sample=a.wav key=61 amplfo_freq=2 amplfo_freq_oncc25=4 set_cc25=127 amplfo_depth=1"""
    organ = read_organ(write_sfz(tmp_path, text))
    vibrato, tremolo = organ.tremulants
    assert (vibrato.rate_hz, vibrato.depth, vibrato.depth_cents) == (5, 0, 20)
    assert (tremolo.rate_hz, tremolo.depth) == (6, pytest.approx(0.115, abs=0.001))
    assert [organ.windchests[pipe.windchest].tremulants for pipe in organ.pipes] == [(0,), (1,)]
    assert [control.default for control in organ.controls[1:]] == [False, True]

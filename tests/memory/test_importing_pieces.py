"""GrandOrgue's YAML files of combinations, as service lists."""

import pytest
from typer.testing import CliRunner

from synth.cli import application
from synth.control.importing import import_file
from synth.errors import WindchestError
from synth.memory.organ_memory import OrganMemory
from synth.sets.grandorgue.saved import read_saved
from synth.sets.reading import read_organ
from tests.console.organs import files, two_manuals
from tests.damage import damaged
from tests.sessions import do, start

PIECE = """\
info:
  content-type: GrandOrgue Combinations
  organ-name: Växjö
sequencer:
  010:
    manuals:
      001:
        stops:
          001: Octave
        couplers:
          001: II/I
      002:
        switches:
          001: Flöte
  009:
    name: "Verse 1: soft"
    manuals:
      000:
        name: Pedal
        stops:
          001: Bass
        switches: {}
    switches:
      002: Zimbelstern
"""
STEPS = [
    ("Verse 1: soft", {"Bass", "Zimbelstern"}),
    ("010", {"Octave", "II/I", "Flöte", "not Zimbelstern"}),
]


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDCHEST_HOME", str(tmp_path / "home"))


@pytest.fixture(scope="module")
def organ(tmp_path_factory):
    folder = tmp_path_factory.mktemp("set")
    odf = two_manuals(folder, ChurchName="Växjö")
    odf.stop("Flöte", files(folder, "Flute"), 2, 59, switches=[odf.switch("Flöte", 2)])
    odf.stop("Zimbelstern", files(folder, "Oboe")[:1], switches=[odf.switch("Zimbelstern")])
    return odf.write(folder)


def run(organ, folder, **contents):
    for name, data in contents.items():
        (folder / f"{name}.yaml").write_bytes(data)
    words = ["import", *(str(folder / f"{name}.yaml") for name in contents), "--organ", str(organ)]
    return CliRunner().invoke(application(), words, catch_exceptions=False).output


def lists_of(organ):
    services = OrganMemory(read_organ(organ), pytest.fail).services
    return {own.name: [(step.label, set(step.stops)) for step in own.steps] for own in services}


def test_each_file_is_a_list_however_it_is_saved_and_comes_once(organ, tmp_path):
    contents = {
        "Air": PIECE.encode(),
        "Fugue": PIECE.replace("\n", "\r\n").encode("utf-16"),
        "Hymn": PIECE.replace("stops", "Stops").replace("Flöte", "FLÖTE").encode("cp1252"),
    }
    assert "Left out" not in run(organ, tmp_path, **contents)
    assert "Nothing" in run(organ, tmp_path, **contents)
    assert lists_of(organ) == dict.fromkeys(contents, STEPS)


def test_what_does_not_fit_is_named_and_other_generals_get_a_list(organ, tmp_path):
    text = PIECE.replace("001: Bass", "001: Subbass\n          007: Posaune")
    text += "banked-generals:\n  A01:\n    manuals: {002: {stops: {001: Oboe}}}\n"
    said = run(organ, tmp_path, Air=(text + "crescendos: {A: {steps: {}}}").encode())
    for remark in ("by their numbers: Subbass.", "organ lacks, in step 1 of Air", '"crescendos"'):
        assert remark in said
    assert lists_of(organ) == {
        "Air": STEPS,
        "Air (banked-generals)": [("A01", {"Oboe", "not Zimbelstern"})],
    }


ALIASES = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PIECE.replace("Växjö", "Lund"), 'for the organ "Lund", not "Växjö"'),
        (PIECE.replace("Combinations", "MIDI Settings"), "not a file of GrandOrgue's comb"),
        (PIECE.replace("      002:\n", "\t002:\n"), "line 12: this is not YAML"),
        (PIECE.replace("  009:", "  nine:"), '"nine" stands where the number of a step'),
        ("", "not a file of GrandOrgue's"),
        ("[" * 20 + "]" * 20, "16 levels"),
        ("a0: &a0 x\n" + ALIASES, "500,000 values"),
    ],
    ids=range(7),
)
def test_one_wrong_file_brings_nothing(organ, tmp_path, text, message):
    with pytest.raises(WindchestError, match=message):
        run(organ, tmp_path, Good=PIECE.encode(), Bad=text.encode())
    assert not (tmp_path / "home").exists()


def test_a_damaged_file_gives_lists_or_a_message(organ):
    described = read_organ(organ)
    for data in damaged(PIECE.encode(), 300, b"0123456789:-[]{}&*!? \n\xe9\0"):
        try:
            read_saved(data, "Air.yaml", described)
        except WindchestError as error:
            assert "Air.yaml" in str(error)


def test_the_playing_organ_takes_a_file_at_once_and_can_undo_it(organ):
    session, _ = start(path=organ)
    assert 'Service list "Air": 2 steps' in import_file(session, PIECE.encode(), "Air.yaml")
    do(session, "service", name="Air")
    do(session, "go_to", step=2)
    assert set(session.own_stops()) == {"Octave", "II/I", "Flöte"}
    text = "[Organ]\nChurchName=Växjö\nTemperament=Valotti\n[SetterGeneral001]\nNumberOfStops=1"
    import_file(session, f"{text}\nStopManual001=2\nStopNumber001=1".encode(), "saved.cmb")
    assert session.preset.temperament == "vallotti" and "1" in session.console.registration.stored
    for change in list(session.live.history.on(session.memory.name)):
        do(session, "undo", number=change.number)
    assert session.preset.temperament == "original" and not session.console.registration.stored
    assert not session.memory.services and session.combinations.service is None


def test_a_step_that_lists_a_stop_without_its_switch_is_named(organ, tmp_path):
    text = PIECE + "  011: {name: Echo, manuals: {002: {stops: {002: Flöte}}}}\n  012: {}\n"
    assert "list no switch: Echo. " in run(organ, tmp_path, Air=text.encode())


def test_a_long_name_is_cut_cleanly(organ, tmp_path):
    run(organ, tmp_path, **{"Air " * 20: PIECE.encode()})
    assert list(lists_of(organ)) == [" ".join(["Air"] * 18)]

"""Definitions and packages as they come: oddly saved, faulty or hostile."""

import contextlib
import gzip
import hashlib
import random
import zipfile

import pytest

from synth.errors import WindchestError
from synth.organ.knobs import drawknobs
from synth.sets.grandorgue import archive, definition, stops
from synth.sets.reading import read_organ
from tests.making import OrganFile, numbered, riff, wav_chunks, write_package, write_wav

WAV = riff(*wav_chunks([0.5] * 300).values())
INDEX = "[General]\nTitle=Main\nOrganCount=1\n{}\n[Organ001]\nFilename=odf\\main.organ\n"


def small_set():
    odf = OrganFile(manuals=2, Gain="-1.5")
    odf.switch("One", manual=1)
    odf.switch("Two", switches=[1])
    odf.stop("Flûte", ["Flûte\\060-C#.wav", "REF:2:1:1"], switches=[2])
    odf.stop("Oboe", ranks=[odf.rank("Oboe", ["oboe.wav", "DUMMY"])], manual=2)
    odf.coupler("II/I", 1, 2)
    odf.drawstop("Tremulant", "Trem", 2, Period=200, AmpModDepth=9, StartRate=9, StopRate=9)
    odf.add("General", NumberOfStops=1, StopNumber001=1, StopManual001=2)
    odf.add("Divisional", 2, NumberOfStops=1, Stop001=1)
    odf.add("ReversiblePiston", ObjectType="SWITCH", ObjectNumber=1)
    odf.drawstop("DivisionalCoupler", "Link", **numbered("Manual", [1, 2], "NumberOfManuals"))
    return odf


def sources(organ):
    return [pipe.sound.attacks[0].source for pipe in organ.pipes]


SAVED = {
    "latin-1": lambda text: text.encode("latin-1"),
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "decimal comma": lambda text: text.replace("-1.5", "−1,5 dB").encode(),
    "blanks": lambda text: text.replace("=", " =\t").replace("\n", " ; note\n  ").encode(),
    "case": lambda text: text.replace("Pipe", "PIPE").replace("[Stop", "[stop").encode(),
    "booleans": lambda text: text.replace("=N\n", "=false\n").encode(),
    "slashes": lambda text: text.replace("\\", "//").encode(),
    "decomposed": lambda text: text.replace("û", "u\u0302").encode(),
    "quotes": lambda text: text.replace("=N\n", '="N"\n').encode(),
    "repeats": lambda text: ("stray\n[Organ]\nGain=9\n" + text).encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_however_it_is_saved_it_is_the_same_organ(tmp_path, way):
    path = small_set().write(tmp_path)
    clean = read_organ(path)
    path.write_bytes(SAVED[way](small_set().text()))
    assert vars(read_organ(path)) == vars(clean)


def test_samples_are_found_in_any_case_and_missed_only_when_read(tmp_path):
    oboe, flute = sources(read_organ(small_set().write(tmp_path)))
    write_wav(tmp_path / "FLU\u0302TE" / "060-c#.WAV", [0.5] * 300)
    assert flute.read().audio[0] == 0.5 and flute.stored_bytes() >= 600
    with pytest.raises(WindchestError, match=r"oboe\.wav: the file is missing"):
        oboe.read()


def test_files_that_differ_only_in_case_stay_apart(tmp_path):
    write_wav(tmp_path / "C.wav", [0.5])
    if (tmp_path / "c.wav").exists():
        pytest.skip("needs a file system that tells case apart")
    write_wav(tmp_path / "c.wav", [0.25])
    odf = OrganFile()
    odf.stop("Flute", ["C.wav", "c.wav"])
    assert [s.read().audio[0, 0] for s in sources(read_organ(odf.write(tmp_path)))] == [0.5, 0.25]


@pytest.mark.parametrize(
    ("section", "key", "value", "cause"),
    [
        ("Organ", "Gain", "41", "from -120 to 40"),
        ("Organ", "NumberOfManuals", "3", r"\[Manual003\]"),
        ("Organ", "HasPedals", "perhaps", "Y or N"),
        ("Rank001", "NumberOfLogicalPipes", "many", "whole number"),
        ("Rank001", "Pipe001", "", "missing"),
        ("Rank001", "Pipe001", "REF:1:1:2", "cycle"),
        ("Stop001", "Pipe002", "REF:1:7:1", "stop 7"),
        ("Stop001", "Pipe002", "REF:1:1", "three numbers"),
        ("Stop001", "Function", "Maybe", "one of Input"),
        ("Switch002", "Switch001", "2", "cycle"),
        ("Manual002", "Stop001", "1", "only once"),
    ],
)
def test_errors_name_file_line_section_and_key(tmp_path, section, key, value, cause):
    odf = small_set()
    odf[section][key] = value
    lines = odf.text().split("\n")
    line = lines.index(f"{key}={value}", lines.index(f"[{section}]")) + 1
    place = rf"test\.organ, line {line}, \[{section}\] {key}: .*{cause}"
    with pytest.raises(WindchestError, match=place):
        read_organ(odf.write(tmp_path))


@pytest.mark.parametrize(
    ("module", "limit", "cause"),
    [
        (definition, "MAX_DEFINITION_BYTES", "MiB of text"),
        (definition, "MAX_LINES", "lines"),
        (definition, "MAX_SECTIONS", "sections"),
        (stops, "MAX_PIPES", "pipes"),
        (stops, "MAX_KEY_LINKS", "links"),
        (archive, "MAX_ENTRIES", "entries"),
    ],
)
def test_limits_are_enforced(tmp_path, monkeypatch, module, limit, cause):
    path = write_package(tmp_path / "a.orgue", {"a.organ": small_set().text(), "b": "", "c": ""})
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(WindchestError, match=f"more than .*{cause}.* the limit"):
        read_organ(path)


def test_a_gzip_bomb_is_refused(tmp_path):
    (tmp_path / "a.organ").write_bytes(gzip.compress(bytes(1 << 24)) * 1000)
    with pytest.raises(WindchestError, match="128 MiB"):
        read_organ(tmp_path / "a.organ")


def test_a_gzipped_definition_that_is_cut_short_is_refused(tmp_path):
    (tmp_path / "a.organ").write_bytes(gzip.compress(small_set().text().encode())[:-9])
    with pytest.raises(WindchestError, match="cut short"):
        read_organ(tmp_path / "a.organ")


def package(folder, dependency="", compression=zipfile.ZIP_STORED):
    files = {"organindex.ini": INDEX.format(dependency), "odf/main.organ": small_set().text()}
    return write_package(folder / "main.orgue", files | {"flûte/060-C#.wav": WAV}, compression)


@pytest.mark.parametrize("compression", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_package_paths_start_at_its_root(tmp_path, compression):
    oboe, flute = sources(read_organ(package(tmp_path, compression=compression)))
    assert flute.read().audio.sum() == 150 and flute.stored_bytes() >= 600
    with pytest.raises(WindchestError, match=r"main\.orgue/oboe\.wav: the file is missing"):
        oboe.read()


def test_a_zipped_folder_plays_too(tmp_path):
    files = {"Set/a.organ": small_set().text(), "Set/oboe.wav": WAV}
    assert len(sources(read_organ(write_package(tmp_path / "a.zip", files)))[0].read().audio) == 300


def test_a_damaged_entry_is_noticed(tmp_path):
    path = package(tmp_path)
    path.write_bytes(path.read_bytes().replace(WAV, WAV[:-1] + b"\1"))
    with pytest.raises(WindchestError, match="checksum"):
        sources(read_organ(path))[1].read()


def test_dependencies_are_sought_beside_the_package(tmp_path):
    extra = write_package(tmp_path / "extra.orgue", {"oboe.wav": WAV})
    identity = hashlib.sha1(extra.read_bytes()).hexdigest().upper()
    path = package(tmp_path, f"DependencyCount=1\n[Dependency001]\nPackageID={identity}\nTitle=Wet")
    assert len(sources(read_organ(path))[0].read().audio) == 300
    extra.unlink()
    with pytest.raises(WindchestError, match='needs the package "Wet"'):
        read_organ(path)


def assert_indexes_are_valid(organ):
    assert all(i < index for index, c in enumerate(organ.controls) for i in c.inputs)
    assert all(0 <= pipe.windchest < len(organ.windchests) for pipe in organ.pipes)
    for stop in organ.stops:
        for key, pipes in stop.pipes.items():
            assert key in organ.divisions[stop.division].compass
            assert all(0 <= pipe < len(organ.pipes) for pipe in pipes)
    assert all(knob.draws for knob in drawknobs(organ))


@pytest.mark.slow
def test_mangled_definitions_are_refused_or_consistent(tmp_path):
    rng = random.Random(3)
    values = ["", "0", "1", "2", "-1", "192", "9" * 999, "1e999", "nan", "Y", "Not", "²", "\0"]
    values += ["REF:1:1:2", "REF:0:0:0", "DUMMY", "..", "/", "x" * 2000]
    path, clean, accepted = tmp_path / "a.organ", small_set().text().split("\n"), 0
    for _ in range(1000):
        lines = clean.copy()
        for at in rng.choices(range(len(lines)), k=rng.randint(1, 3)):
            changed = f"{lines[at].partition('=')[0]}={rng.choice(values)}"
            lines[at] = rng.choice([changed, changed, "", rng.choice(clean)])
        path.write_bytes("\n".join(lines).encode())
        with contextlib.suppress(WindchestError):
            organ = read_organ(path)
            assert_indexes_are_valid(organ)
            accepted += 1
            for source in sources(organ):
                assert (source.fingerprint() != "", source.stored_bytes()) == (True, 0)
    assert 100 < accepted < 900


@pytest.mark.parametrize("compression", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
@pytest.mark.slow
def test_mangled_packages_are_refused_or_consistent(tmp_path, compression):
    rng = random.Random(4)
    path = package(tmp_path, compression=compression)
    clean = path.read_bytes()
    for _ in range(600):
        data = bytearray(clean)
        for _ in range(rng.randint(1, 3)):
            data[-rng.randrange(rng.choice([220, len(data)]))] = rng.choice([0, 1, 128, 255])
        path.write_bytes(data)
        with contextlib.suppress(WindchestError):
            organ = read_organ(path)
            assert_indexes_are_valid(organ)
            assert sources(organ)[1].read().audio.sum() == 150

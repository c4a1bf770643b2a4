"""A player's prepared sets outlast an upgrade, unless what would be prepared has changed.

`versions.json` describes the output of each version. When a test here fails, raise the version
that it names, and add the new one's description with `python -m tests.bank.test_versions`.
"""

import json
import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
import soundfile

from synth.bank import building, cache, ready_made
from synth.bank.loading import PREPARATION_VERSION, load_bank
from synth.sets.builtin import describe_organ
from synth.sets.builtin.source import VOICING_VERSION
from synth.sets.reading import read_organ
from tests.making import OrganFile, write_pipe, write_wav

RECORD = Path(__file__).with_name("versions.json")


def measures(values):
    """Sums that a changed or moved value shows in, and another computer's rounding does not."""
    values = np.nan_to_num(np.asarray(values, np.float64).ravel(), posinf=1e6, neginf=-1e6)
    return [
        len(values),
        float(np.abs(values).sum()),
        float(np.abs(values) @ np.linspace(0, 1, len(values))),
    ]


def pipe(hz, seconds=1.0, channels=1):
    """With partials, an unsteady wind and breath. `RandomState` is the same in every NumPy."""
    time = np.arange(round(44100 * seconds))[:, None] / 44100
    phase = 2 * np.pi * hz * time + 0.1 * np.sin(17 * time) + np.arange(channels)
    tone = sum(np.sin(n * phase + n) / n**2 for n in range(1, 6))
    breath = np.random.RandomState(round(hz)).normal(0, 0.01, tone.shape)
    return 0.3 * (tone + breath) * np.interp(time / seconds, [0, 0.05, 0.7, 1], [0, 1, 1, 0])


def sets_of_every_kind(folder):
    loops = [(8820, 22049), (11025, 28664)]
    write_wav(folder / "a.wav", pipe(130), 44100, 16, loops, 30000, 47.9)
    write_wav(folder / "b.wav", pipe(440, channels=2), 44100, 24, loops[:1], 30000)
    write_wav(folder / "c.wav", pipe(1000), 44100, "float", [(9000, 20011)])
    write_wav(folder / "release.wav", pipe(1000)[28000:], 44100, 8)
    write_wav(folder / "bare/060.wav", pipe(262, 2.5), 44100)
    soundfile.write(folder / "bare/072.flac", pipe(523, 2.5, 2), 44100, "PCM_24")
    odf = OrganFile()
    odf.stop(
        "Stop",
        ["a.wav", "b.wav", "c.wav"],
        Pipe002LoopCrossfadeLength=20,
        Pipe003ReleaseCount=1,
        Pipe003Release001="release.wav",
    )
    (folder / "one.sfz").write_text(
        "<region> sample=a.wav key=48 offset=500 ampeg_attack=0.3 cutoff=900 fil_type=lpf_2p\n"
        "<region> sample=b.wav key=69 loop_mode=one_shot end=20000"
    )
    return {"grandorgue": odf.write(folder), "folder": folder / "bare", "sfz": folder / "one.sfz"}


@patch.object(building, "_cores", lambda: 1)  # Several would store the samples in any order.
def preparation(folder):
    found = {}
    for kind, path in sets_of_every_kind(folder).items():
        tables = load_bank(read_organ(path)).tables._asdict()
        found[f"{kind} audio"] = measures(tables.pop("audio").view(np.int16))
        for name, rows in tables.items():
            for field in set(rows.dtype.names) - {"sum"}:
                place = rows.dtype.fields[field]
                found[f"{kind} {name}.{field} {place[0].str} at {place[1]}"] = measures(rows[field])
    return found


def voicing(folder):
    organ, found = describe_organ(), {}
    for place, stop in enumerate(organ.stops):
        numbers = [number for own in stop.pipes.values() for number in own]
        sounds = [organ.pipes[number].sound for number in numbers[:: max(len(numbers) // 2, 1)]]
        sources = [own.source for sound in sounds for own in (*sound.attacks, *sound.releases)]
        samples = [source.read() for source in dict.fromkeys(sources)]
        found[f"stop {place:02}"] = measures(np.concatenate([own.audio.ravel() for own in samples]))
        found[f"stop {place:02}, markers"] = measures(
            [n or 0 for own in samples for n in (own.rate, own.cue, own.note, *sum(own.loops, ()))]
        )
    return found


SUBJECTS = {
    f"PREPARATION_VERSION {PREPARATION_VERSION}": preparation,
    f"VOICING_VERSION {VOICING_VERSION}": voicing,
}


@pytest.mark.parametrize("version", SUBJECTS)
def test_the_output_changes_only_with_the_version(version, tmp_path):
    recorded, found = json.loads(RECORD.read_text("utf-8"))[version], SUBJECTS[version](tmp_path)
    changed = [
        name
        for name in recorded | found
        if found.get(name) != pytest.approx(recorded.get(name), rel=1e-4, abs=1e-4)
    ]
    assert not changed, f"This is no longer {version}: raise it."


@pytest.mark.parametrize("harm", [None, "cut short", "changed"])
def test_a_ready_made_bank_saves_preparing_unless_it_is_damaged(harm, tmp_path, monkeypatch):
    monkeypatch.setenv("WINDCHEST_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(ready_made, "FOLDER", tmp_path / "ready")
    write_pipe(tmp_path / "set/060.wav", 262)
    organ, reports = read_organ(tmp_path / "set"), []
    audio = load_bank(organ).tables.audio.copy()
    ready_made.pack(cache.bank_path(organ.identity), ready_made.FOLDER)
    cache.clear()
    (packed,) = ready_made.FOLDER.iterdir()
    data = packed.read_bytes()
    half = len(data) // 2
    packed.write_bytes(
        {"cut short": data[:half], "changed": data[:half] + data[:half]}.get(harm, data)
    )
    for _ in range(2):
        bank = load_bank(organ, progress=lambda task, done: reports.append(done))
        assert np.array_equal(bank.tables.audio, audio)
    assert reports.count(1) == (1 if harm else 0)


if __name__ == "__main__":
    record = json.loads(RECORD.read_text("utf-8"))
    with tempfile.TemporaryDirectory() as scratch:
        record = {name: record.get(name) or find(Path(scratch)) for name, find in SUBJECTS.items()}
    parts = (
        f'"{version}": {{\n'
        + ",\n".join(
            f" {json.dumps(name)}: [{', '.join(f'{x:.7g}' for x in found[name])}]"
            for name in sorted(found)
        )
        + "\n}"
        for version, found in record.items()
    )
    RECORD.write_text("{\n" + ",\n".join(parts) + "\n}\n", "utf-8")

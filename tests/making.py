"""Builders of small sample files and sample sets."""

import struct
import zipfile
from pathlib import Path

import numpy as np


def chunk(kind, body):
    return kind + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)


def riff(*chunks):
    return chunk(b"RIFF", b"WAVE" + b"".join(chunks))


def wav_chunks(audio, rate=48000, bits=16, loops=(), cue=None, note=None):
    """The chunks of a WAV file, by name. `bits` is 8, 16, 24, 32, "float" or "double"."""
    audio = np.asarray(audio, np.float64)
    channels = 1 if audio.ndim == 1 else audio.shape[1]
    if bits in ("float", "double"):
        tag, width = 3, 4 if bits == "float" else 8
        data = audio.astype(f"<f{width}").tobytes()
    else:
        tag, width, full = 1, bits // 8, 2 ** (bits - 1)
        values = np.clip(np.round(audio * full), -full, full - 1) + (128 if bits == 8 else 0)
        data = values.astype("<i4", order="C").reshape(-1, 1).view(np.uint8)[:, :width].tobytes()
    frame = channels * width
    form = struct.pack("<HHIIHH", tag, channels, rate, rate * frame, frame, 8 * width)
    bodies = {"fmt ": form, "data": data}
    if loops or note is not None:
        unity, fraction = divmod(round((note or 0) * 2**32), 2**32)
        bodies["smpl"] = struct.pack("<12xII8xI4x", unity, fraction, len(loops))
        bodies["smpl"] += b"".join(struct.pack("<8xII8x", *loop) for loop in loops)
    if cue is not None:
        bodies["cue "] = struct.pack("<II4x4s8xI", 1, 1, b"data", cue)
    return {kind: chunk(kind.encode(), body) for kind, body in bodies.items()}


def write_wav(path, audio, rate=48000, bits=16, loops=(), cue=None, note=None):
    """Loop ends are inclusive, and `note` is a fractional MIDI note. Makes folders as needed."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(riff(*wav_chunks(audio, rate, bits, loops, cue, note).values()))
    return path


def write_pipe(path, hz, level=0.25, rate=48000, note=None, release_s=0.2):
    """A sine with a 20 ms attack, a one-second loop (seamless for whole `hz`) and a release."""
    loop_start, cue = rate // 10, rate * 12 // 10
    frames = np.arange(cue + round(release_s * rate))
    envelope = np.interp(frames, [0, rate // 50, cue, len(frames)], [0, 1, 1, 0])
    audio = level * envelope * np.sin(2 * np.pi * hz * frames / rate)
    loops = [(loop_start, loop_start + rate - 1)]
    return write_wav(path, audio, rate, 16, loops, cue if release_s else None, note)


def numbered(prefix, values, count=None):
    """`numbered("Switch", [4, 7], "SwitchCount")` gives Switch001=4, Switch002=7, SwitchCount=2."""
    keys = {f"{prefix}{i:03}": value for i, value in enumerate(values, 1)}
    return keys | ({count: len(keys)} if count else {})


class OrganFile:
    """A GrandOrgue definition in the making. Keyword arguments are its keys; None omits one.

        odf = OrganFile(manuals=2)  # "Great" and "Swell", keys 36 to 96; `pedal=True` adds 0
        odf.stop("Flute", ["a.wav", "DUMMY"], first_key=60, Gain=-6, Pipe001PitchTuning=50)
        odf.coupler("II/I", source=1, destination=2)
        odf.add("Enclosure", Name="Box", AmpMinimumLevel=20)
        odf["WindchestGroup001"].update(NumberOfEnclosures=1, Enclosure001=1)
        path = odf.write(tmp_path)

    Each method that adds a section returns its number.
    """

    def __init__(self, manuals=1, pedal=False, **keys):
        header = {"ChurchName": "Test", "HasPedals": pedal, "NumberOfManuals": manuals}
        self.sections = {"Organ": header | keys}
        for number in range(0 if pedal else 1, manuals + 1):
            self.sections[f"Manual{number:03}"] = {
                "Name": ["Pedal", "Great", "Swell", "Choir", "Solo"][number],
                "NumberOfLogicalKeys": 61,
                "FirstAccessibleKeyLogicalKeyNumber": 1,
                "FirstAccessibleKeyMIDINoteNumber": 36,
                "NumberOfAccessibleKeys": 61,
                "NumberOfStops": 0,
            }
        self.add("WindchestGroup", NumberOfEnclosures=0, NumberOfTremulants=0)

    def __getitem__(self, section):
        return self.sections[section]

    def add(self, kind, manual=None, **keys):
        """Add a section, count it, and list it on `manual` if one is given."""
        number = 1 + sum(name[:-3] == kind for name in self.sections)
        self.sections[f"{kind}{number:03}"] = keys
        count = "NumberOfSwitches" if kind == "Switch" else f"NumberOf{kind}s"
        if kind not in ("Stop", "Coupler", "Divisional"):
            self["Organ"][count] = number
        if manual is not None:
            owner = self[f"Manual{manual:03}"]
            owner[count] = owner.get(count, 0) + 1
            owner[f"{kind}{owner[count]:03}"] = number
        return number

    def drawstop(self, kind, name, manual=None, switches=(), **keys):
        """A Switch, Tremulant and so on. With `switches` it is their `And`, or other `Function`."""
        wiring = {"DefaultToEngaged": False}
        if switches:
            wiring = {"Function": "And"} | numbered("Switch", switches, "SwitchCount")
        return self.add(kind, manual, **{"Name": name} | wiring | keys)

    def switch(self, name, manual=None, **keys):
        return self.drawstop("Switch", name, manual, **keys)

    def rank(self, name, pipes, first_key=60, **keys):
        rank = {"Name": name, "WindchestGroup": 1, "FirstMidiNoteNumber": first_key}
        return self.add("Rank", **rank | numbered("Pipe", pipes, "NumberOfLogicalPipes") | keys)

    def stop(self, name, pipes=(), manual=1, first_key=60, ranks=(), **keys):
        """A stop with its own pipes or with `ranks`. One pipe alone makes it an effect stop."""
        stop = {"FirstAccessiblePipeLogicalKeyNumber": first_key - 35}
        if ranks:
            stop |= numbered("Rank", ranks, "NumberOfRanks") | {"NumberOfAccessiblePipes": 61}
        else:
            stop |= numbered("Pipe", pipes, "NumberOfLogicalPipes") | {
                "NumberOfAccessiblePipes": len(pipes),
                "FirstAccessiblePipeLogicalPipeNumber": 1,
                "WindchestGroup": 1,
            }
        return self.drawstop("Stop", name, manual, **stop | keys)

    def coupler(self, name, source, destination, shift=0, **keys):
        route = {"UnisonOff": False, "DestinationManual": destination, "DestinationKeyshift": shift}
        return self.drawstop("Coupler", name, source, **route | keys)

    def text(self):
        lines = []
        for name, keys in self.sections.items():
            lines.append(f"[{name}]")
            for key, value in keys.items():
                if value is not None:
                    lines.append(f"{key}={'NY'[value] if isinstance(value, bool) else value}")
        return "\n".join(lines) + "\n"

    def write(self, folder, name="test.organ"):
        path = Path(folder) / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(self.text().encode("utf-8"))
        return path


def write_package(path, files, compression=zipfile.ZIP_STORED):
    """An `.orgue` package of `files`, a mapping of names to text or bytes."""
    with zipfile.ZipFile(path, "w", compression) as package:
        for name, content in files.items():
            package.writestr(name, content)
    return Path(path)

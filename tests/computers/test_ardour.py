"""The plug-in in a host that is not built on JUCE. Run as `.ci/everywhere ardour`."""

import os
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import mido
import numpy as np
import soundfile

from synth.hosts.plugin.installing import binary_in
from tests.hosts.plugin.hosting import from_synth, installed, off, on

TICK_FRAMES = 25
MUSIC = [(4825, on()), (9025, on(43, 3)), (20000, on(72, 2)), (30025, bytes([0xB1, 11, 10]))]
MUSIC += [(40000, bytes([0xB0, 64, 127])), (48000, off()), (60000, off(43, 3))]
MUSIC += [(70025, bytes([0xB0, 64, 0])), (80000, off(72, 2))]
FLOATS = Path("/usr/share/ardour7/export/BWAV 32float Export.format")


def add_music(session):
    """Ardour's scripts cannot import a file without its window."""
    track, before = mido.MidiTrack(), 0
    for frame, data in MUSIC:
        track.append(mido.Message.from_bytes(data, (frame - before) // TICK_FRAMES))
        before = frame
    (folder := session / "interchange/session/midifiles").mkdir(parents=True, exist_ok=True)
    mido.MidiFile(type=0, ticks_per_beat=960, tracks=[track]).save(folder / "music.mid")
    tree = ElementTree.parse(file := session / "session.ardour")
    source = {"name": "music.mid", "type": "midi", "flags": "", "id": "90001", "origin": ""}
    ElementTree.SubElement(tree.find("Sources"), "Source", source)
    region = {"name": "music", "type": "midi", "id": "90002", "start": "b0", "length": "b11520@b0"}
    region |= {"source-0": "90001", "master-source-0": "90001"}
    ElementTree.SubElement(tree.find(".//Playlist[@type='midi']"), "Region", region)
    tree.write(file)


def test_it_plays_saves_and_reopens(tmp_path):
    bundle = installed(tmp_path / ".vst3")
    settings = tmp_path / ".config/ardour7"
    (settings / "export").mkdir(parents=True)
    floats = re.search(r' id="([^"]+)"', FLOATS.read_text())[1]
    preset = f'<ExportPreset id="{floats}" name="Floats"><ExportFormat id="{floats}"/>'
    (settings / "export/floats.preset").write_text(f"{preset}</ExportPreset>")
    own = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    environment = own | {"HOME": str(tmp_path), "LD_LIBRARY_PATH": "/usr/lib/ardour7"}

    def run(*command):
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)
        assert not done.returncode, done.stdout + done.stderr

    os.utime(binary_in(bundle), (1e9, 1e9))  # A scan in its own second would count as stale.
    run("/usr/lib/ardour7/ardour-vst3-scanner", bundle)
    stops = ["Principal 8'", "Octave 4'", "Fifteenth 2'", "Trumpet 8'", "Subbass 16'"]
    stops += ["Octave Bass 8'", "Choral Bass 4'", "Gedackt 8'", "Chimney Flute 4'"]
    script = Path(__file__).with_name("ardour.lua")
    run("ardour7-lua", script, tmp_path, "make")
    add_music(tmp_path / "session")
    run("ardour7-lua", script, tmp_path, "bounce", floats)
    (file,) = tmp_path.glob("*.wav")
    heard = soundfile.read(file, dtype="float32")[0]
    wanted = from_synth(len(heard) + 32, MUSIC, stops=stops)[32:]
    # Ardour runs the organ before the session's start, so its wind has come to another place.
    assert np.flatnonzero(heard[:, 0])[0] == np.flatnonzero(wanted[:, 0])[0]
    assert np.abs(heard - wanted).max() < np.abs(wanted).max() / 300

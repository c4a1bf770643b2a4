"""A program written against the first release. It only ever grows: change nothing that is here."""

import json
import os
import subprocess
import sys

import httpx
import mido
import numpy as np
import pytest
import soundfile
from websockets.sync.client import connect

import dsp
from synth import Synth, WindchestError
from tests.jack import PATIENCE_S, eventually
from tests.making import OrganFile, write_pipe, write_wav
from tests.playing import sine, windchest, write_midi


@pytest.fixture
def organ(tmp_path):
    odf = OrganFile(manuals=2)
    odf.add("Enclosure", Name="Box", AmpMinimumLevel=20)
    odf.add("WindchestGroup", NumberOfEnclosures=1, Enclosure001=1, NumberOfTremulants=0)
    odf.stop("Flute 8'", [write_pipe(tmp_path / "a.wav", 262, note=60).name] * 6)
    odf.stop("Oboe 8'", [write_pipe(tmp_path / "b.wav", 524).name] * 6, 2, WindchestGroup=2)
    odf.coupler("Swell to Great", 1, 2)
    return odf.write(tmp_path)


@pytest.fixture
def piece(tmp_path):
    return write_midi(tmp_path / "piece.mid", [(0, 0.3, 60)])


def sound_options(organ, preset):
    preset.write_text("format = 1\npitch = 430\n")
    return (
        *("--organ", organ, "--preset", preset, "--stops", "Great:Flute 8'"),
        *("--channels", "1=Great,2=Swell", "--temperament", "meantone", "--pitch", "415"),
        *("--transpose", "1", "--reverb", "chapel", "--gain", "-3", "--rate", "48000"),
        *("--block", "256", "--bits", "16", "--voices", "64", "--load", "Oboe 8'"),
    )


def has(data, fields):
    return set(fields.split()) <= set(data)


def test_synth(organ):
    tasks = []
    synth = Synth(
        organ=organ,
        preset="flutes",
        sample_rate=44100,
        voices=64,
        raw=False,
        seed=3,
        progress=lambda task, fraction: tasks.append((task, fraction)),
    )
    assert (synth.sample_rate, synth.latency_frames, synth.warnings) == (44100, 32, ())
    assert tasks
    synth.set_state({"stops": ["Flute 8'"], "temperament": "meantone"})
    synth.send(mido.Message("note_on", note=60), offset=100)
    out = np.zeros((4096, 2), np.float32)
    assert synth.process(frames=4096, out=out) is out
    assert out[200:].any()
    assert not out[:100].any()
    assert synth.active_voices == 1
    state = json.loads(json.dumps(synth.get_state()))
    assert state["stops"] == ["Flute 8'"]
    assert has(state, "format name description organ couplers temperament pitch transpose gain_db")
    assert has(state, "reverb reverb_wet_db reverb_decay_s tremulant_rate_hz tremulant_depth")
    assert has(state, "crescendo swell voicing pistons midi")
    synth.set_state(state)
    synth.reset()
    assert not synth.process(512).any()
    with pytest.raises(WindchestError):
        synth.set_state({"stops": ["Nothing"]})
    assert issubclass(WindchestError, ValueError)
    assert Synth(organ, None, 48000, raw=True).latency_frames == 0


def test_dsp():
    a, x = np.array([[1.0, 0], [1, 1], [1, 2]]), np.random.default_rng(0).standard_normal(512)
    assert np.allclose(np.matmul(*dsp.qr(a, mode="complete")), a)
    assert np.allclose(dsp.lstsq(a, [1, 3, 5]), [1, 2])
    w, landing = dsp.reflector([3.0, 4.0])
    assert np.allclose(dsp.reflect(w, [3.0, 4.0]), [landing, 0])
    assert np.allclose(dsp.orthonormal_basis([3.0, 4.0])[:, 0], [0.6, 0.8])
    assert np.allclose(dsp.dct4(dsp.dct4(x)), 256 * x)
    for window in ("sine", "kbd", "rectangular"):
        assert np.allclose(dsp.imdct(dsp.mdct(x, 64, window=window), window=window)[:512], x)
    halve = dsp.MdctProcessor(64, lambda coefficients: coefficients / 2)
    assert np.allclose(np.concatenate([halve.process(x), halve.flush()])[halve.latency :], x / 2)
    assert dsp.measure_pitch(sine(440, 24000), 48000) == pytest.approx(440)


@pytest.mark.slow
def test_render_and_demo(organ, piece, tmp_path):
    out = tmp_path / "out.flac"
    windchest("render", piece, "-o", out, "--seed", "2", *sound_options(organ, tmp_path / "p.toml"))
    assert soundfile.info(out).subtype == "PCM_16"
    assert soundfile.read(out)[0].any()
    windchest("render", piece, "--output", tmp_path / "raw.wav", "--organ", organ, "--raw")
    assert soundfile.info(tmp_path / "raw.wav").subtype == "FLOAT"
    windchest("demo", "-o", out)
    assert soundfile.info(out).duration > 45


def test_the_commands_that_list(organ, tmp_path):
    info = json.loads(windchest("info", "--organ", organ, "--json"))
    assert has(info, "name pipes divisions general pistons drawn")
    assert has(info["divisions"][1], "name keys pedal stops couplers tremulants switches")
    assert info["divisions"][1]["swell_boxes"] == ["Box"]
    assert has(json.loads(windchest("presets", "--json"))[0], "name description file")
    windchest("presets", "copy", "plenum", "mine")
    assert json.loads(windchest("presets", "show", "mine", "--json"))["stops"]
    elsewhere = {"env": os.environ | {"WINDCHEST_CACHE": str(tmp_path / "cache")}}
    assert has(json.loads(windchest("cache", "list", "--json", **elsewhere)), "folder entries")
    assert "Freed" in windchest("cache", "clear", **elsewhere)
    assert "windchest" in windchest("--version")


def test_the_commands_for_sample_makers(tmp_path):
    pipe = write_pipe(tmp_path / "060.wav", 262)
    report = json.loads(windchest("inspect", pipe, "--plot", tmp_path / "plot.png", "--json"))
    assert has(report, "file frames rate bits channels pitch_hz loops cue release warnings")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    hiss = write_wav(tmp_path / "hiss.wav", np.random.default_rng(0).normal(0, 0.01, 48000))
    windchest("denoise", hiss, "-o", tmp_path / "out.wav", "--noise", "0:0.5", "--reduction", "12")
    assert soundfile.read(tmp_path / "out.wav")[0].std() < 0.005


def test_bench(piece):
    arguments = "bench", "transforms", "--piece", str(piece), "--minutes", "1", "--json"
    printed = subprocess.run([sys.executable, "-m", "synth", *arguments], capture_output=True)
    assert "compiled_for" in json.loads(printed.stdout)
    assert "--peer" in windchest("bench", "--help")


def test_play_and_its_routes(jack, organ, own_home, tmp_path):
    keyboard = jack.keyboard()
    listing = jack.run("-m", "synth", "devices", "--json")
    assert listing.stop(None) == 0
    assert "keyboard" in listing.text
    options = "--midi", "keyboard", "--record", tmp_path / "take.wav", "--web", "127.0.0.1:0"
    player = jack.play(*options, *sound_options(organ, tmp_path / "p.toml"))
    url, _, token = player.text.split("Console: ")[1].split()[0].partition("?token=")
    http = httpx.Client(base_url=url, trust_env=False, headers={"Authorization": f"Bearer {token}"})
    assert httpx.get(f"{url}api/state", trust_env=False).status_code == 401

    def do(command, **fields):
        response = http.post(f"/api/{command}", json=fields)
        assert (response.status_code, response.json()) == (200, {})
        return state()

    def state():
        return http.get("/api/state").json()

    described = http.get("/api/organ").json()
    assert has(described, "name divisions main_division stops swell_boxes temperaments rooms")
    assert has(described, "own_room")
    assert has(described["divisions"][0], "name pedal lowest highest")
    assert has(described["stops"][0], "name engraving division kind feet family")
    assert has(state(), "stops crescendo_stops keys swell crescendo pistons set settings voicing")
    assert has(state(), "preset presets learning learned recording midi_devices audio_connected")
    assert has(state()["meters"], "peak_db voices load underruns")
    assert has(state()["pistons"][0], "name kind division lit")

    assert do("stop", name="Oboe 8", drawn=True)["stops"] == ["Flute 8'", "Oboe 8'"]
    assert do("key", division="Swell", note=60, velocity=100)["keys"] == [[], [60]]
    assert do("panic")["keys"] == [[], []]
    assert do("set", on=True)["set"]
    do("piston", name="2")
    assert do("cancel")["stops"] == []
    do("piston", name="1")
    assert do("next")["stops"] == ["Flute 8'", "Oboe 8'"]
    do("previous")
    assert do("swell", position=10, name="Box")["swell"] == {"Box": 10}
    assert do("crescendo", position=20)["crescendo"] == 20
    settings = {
        **{"temperament": "equal", "pitch": 442, "transpose": -1, "gain_db": -2, "reverb": "hall"},
        **{"reverb_wet_db": -1, "reverb_decay_s": 2, "tremulant_rate_hz": 5, "tremulant_depth": 2},
    }
    assert do("settings", **settings)["settings"].items() >= settings.items()
    voicing = {"level_db": -1, "cents": 2, "brightness_db": 3}
    assert do("voicing", name="Oboe 8", **voicing)["voicing"]["Oboe 8'"] == voicing
    assert "mine" in do("save", name="mine")["presets"]
    assert do("load", name="flutes")["preset"] == "flutes"
    assert do("learn", action="stop", target="Oboe 8'")["learning"]["action"] == "stop"
    eventually(lambda: "keyboard:out" in state()["midi_devices"])
    keyboard.play("b0147f")
    (learned,) = eventually(lambda: state()["learned"])
    assert has(learned, "action target message device channel number")
    assert (learned["message"], learned["number"]) == ("control", 20)
    assert do("forget", action="stop", target="Oboe 8'")["learned"] == []
    assert len(do("record", format="mid")["recording"]) == 2
    assert do("record", format=None)["recording"] == []
    assert has(state()["notices"][0], "number text")
    assert has(http.post("/api/stop", json={"name": "Nothing"}).json(), "error")

    with connect(f"ws{url[4:]}api/socket?token={token}", proxy=None) as socket:
        assert has(json.loads(socket.recv()), "organ state")
        socket.send(json.dumps({"do": "stop", "name": "Nothing", "id": 7}))
        assert has(eventually(lambda: "id" in (m := json.loads(socket.recv())) and m), "error")
    player.type("quit")
    assert player.stop(None) == 0
    assert list((own_home / "recordings").glob("*.mid"))
    assert soundfile.info(tmp_path / "take.wav").frames


@pytest.mark.slow
def test_play_a_file(jack, organ, piece):
    player = jack.play(piece, "--organ", organ, "--raw")
    player.wait_for("underrun", PATIENCE_S)
    assert player.stop(None) == 0

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from synth.engine import machine_code, object_file, processors
from synth.errors import WindchestError
from tests.making import write_pipe
from tests.playing import windchest, write_midi


@pytest.mark.skipif(not shutil.which("nm") or os.name == "nt", reason="needs nm")
def test_the_audio_path_calls_nothing_but_mathematics(tmp_path):
    """No allocator, lock, I/O or interpreter: every outside symbol of the object file is known."""
    machine_code.machine_code()
    (tmp_path / "engine.o").write_bytes(object_file.stored_object())
    listed = subprocess.check_output(["nm", "-uj", tmp_path / "engine.o"], text=True)
    outside = {name.lstrip("_") for name in listed.split()}
    assert (
        {"exp"}
        < outside
        <= {"sin", "cos", "sincos_stret", "exp", "exp2", "log2", "memcpy", "memset", "bzero"}
    )


def test_playing_loads_no_numba(tmp_path):
    write_pipe(tmp_path / "060.wav", 262)
    script = (
        "import sys, synth, synth.hosts.device.hardware; "
        "assert synth.render([(0, 0.1, 60)], organ=sys.argv[1]).any(); "
        "print('numba' in sys.modules)"
    )
    machine_code.machine_code()
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path]).split() == [b"False"]


@pytest.fixture
def compilations(tmp_path, monkeypatch):
    """An empty cache, and a compiler that gives the real result at once."""
    machine_code.machine_code()
    code, asked = object_file.stored_object(), []
    monkeypatch.setattr(object_file, "compile_object", lambda *how: asked.append(how) or code)
    monkeypatch.setenv("WINDCHEST_CACHE", str(tmp_path / "cache"))
    return asked


def test_damaged_machine_code_is_compiled_again(compilations):
    for _ in range(2):
        assert object_file.load_object()("windchest_render")
    assert len(compilations) == 1
    stored = object_file.code_folder() / "engine.o"
    data = bytearray(stored.read_bytes())
    data[len(data) // 2] ^= 1
    stored.write_bytes(data)
    assert machine_code.needs_compiling()
    assert object_file.load_object()("windchest_render")
    assert len(compilations) == 2
    assert not machine_code.needs_compiling()


def test_a_cache_that_cannot_be_written_only_costs_time(compilations, tmp_path):
    (tmp_path / "cache").write_text("a file")
    assert object_file.load_object()("windchest_render")
    assert len(compilations) == 1


def test_a_checkout_that_has_moved_keeps_its_compiled_engine(tmp_path, monkeypatch):
    target = processors.this_processor()
    name = object_file.build_name(target)
    copy = shutil.copytree(machine_code.READY_MADE.parent, tmp_path / "engine")
    monkeypatch.setattr(object_file, "__file__", str(copy / "object_file.py"))
    assert object_file.build_name.__wrapped__(target) == name
    assert object_file.build_name.__wrapped__(target._replace(processor="other")) != name
    (copy / "voices/speech.py").write_text("changed")
    assert object_file.build_name.__wrapped__(target) != name


@pytest.mark.parametrize(
    ("found", "level"),
    [([], "sse4"), (["X86_V3", "X86_V4"], "avx2"), (["X86_V3", "X86_V4", "AVX512_ICL"], "avx512")],
)
def test_an_installed_copy_takes_the_fastest_engine_that_runs(found, level, tmp_path, monkeypatch):
    has = {
        name: name in ("X86_V2", *found) for name in ("X86_V2", "X86_V3", "X86_V4", "AVX512_ICL")
    }
    monkeypatch.setattr("numpy._core._multiarray_umath.__cpu_features__", has)
    monkeypatch.setattr(platform, "machine", lambda: "AMD64")
    monkeypatch.setattr(machine_code, "READY_MADE", tmp_path)
    with pytest.raises(WindchestError, match="no engine for this processor"):
        machine_code.ready_made_library()
    for name in ("sse4", "avx2", "avx512"):
        (tmp_path / f"{name}.dll").touch()
    assert machine_code.ready_made_library().stem == level
    assert not machine_code.needs_compiling()


@pytest.mark.skipif(sys.platform != "linux", reason="takes a library of Linux's for the engine")
def test_a_damaged_ready_made_engine_is_refused_in_words(tmp_path):
    library = Path(shutil.copy(psutil._psutil_linux.__file__, tmp_path / "avx2.so"))
    machine_code.seal(library)
    whole = library.read_bytes()
    library.write_bytes(whole[:20_000])
    with pytest.raises(WindchestError, match=r"damaged.*Install Windchest again"):
        machine_code._load_library(library)
    library.write_bytes(whole)
    assert machine_code._load_library(library)("PyInit__psutil_linux")


@pytest.fixture
def render(tmp_path):
    write_pipe(tmp_path / "organ/060.wav", 262, rate=44100)
    piece = write_midi(tmp_path / "piece.mid", [(0, 0.6, 60), (0.2, 0.6, 77)])

    def run(**environment):
        options = "--organ", tmp_path / "organ", "--reverb", "chapel"
        windchest(
            "render", piece, "-o", tmp_path / "out.wav", *options, env=os.environ | environment
        )
        return (tmp_path / "out.wav").read_bytes()

    return run


@pytest.mark.slow
@pytest.mark.slowest
def test_a_processor_with_no_vector_extensions_sounds_the_same(render, tmp_path):
    import io

    import soundfile

    native = render()
    generic = {"WINDCHEST_CACHE": str(tmp_path / "cache"), "NUMBA_CPU_NAME": "generic"}
    takes = [soundfile.read(io.BytesIO(data))[0] for data in (native, render(**generic))]
    assert np.abs(takes[0] - takes[1]).max() < 1e-5 < np.abs(takes[0]).max()

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from synth.engine import machine_code
from tests.making import write_pipe
from tests.playing import windchest, write_midi


def test_the_audio_path_calls_nothing_but_mathematics():
    """No allocator, lock, I/O or interpreter: every outside symbol in the cached code is known."""
    import pickle

    import llvmlite.binding as llvm

    machine_code.machine_code()
    feeders = "feeders.feed_alsa", "feeders.feed_jack"
    for name in ("render.render", "callback.callback", "jobs.help_out", *feeders):
        (path,) = machine_code.code_folder().glob(f"*/{name}*.nbc")
        bitcode = pickle.loads(path.read_bytes())[0][2][1]
        module = llvm.parse_bitcode(bitcode)
        declared = {function.name for function in module.functions if function.is_declaration}
        # Numba's entry stub can report an exception, but there is none to raise.
        assert "pickledata" not in str(module)
        bodies = [str(f) for f in module.functions if not (f.is_declaration or "cfunc" in f.name)]
        outside = {name for name in declared if any(f"@{name}(" in body for body in bodies)}
        maths = {"sin", "cos", "exp", "exp2", "pow", "log2", "sqrt", "sqrtf", "fmod", "ldexp"}
        assert bodies
        assert {name for name in outside if not name.startswith("llvm.")} <= maths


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
def test_damaged_machine_code_is_compiled_again_even_for_a_generic_processor(render, tmp_path):
    import io

    import numpy as np
    import soundfile

    native = render()
    generic = {"WINDCHEST_CACHE": str(tmp_path / "cache"), "NUMBA_CPU_NAME": "generic"}
    ask = "from synth.engine.machine_code import code_folder; print(code_folder())"
    asked = subprocess.check_output(
        [sys.executable, "-c", ask], env=os.environ | generic, text=True
    )
    folder = Path(asked.strip())
    same_target = os.environ.get("NUMBA_CPU_NAME") == "generic"
    assert (folder.name == machine_code.code_folder().name) == same_target
    shutil.copytree(machine_code.code_folder(), folder)
    for path in folder.glob("*/*.nb?"):
        path.write_bytes(path.read_bytes()[:100])
    takes = [soundfile.read(io.BytesIO(data))[0] for data in (native, render(**generic))]
    assert np.abs(takes[0] - takes[1]).max() < 1e-5 < np.abs(takes[0]).max()

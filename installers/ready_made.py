"""Making here what a checkout makes when it first starts: the engine, the organ, the plug-in."""

import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from installers.systems import PROJECT, WORK, System
from synth.bank import cache, ready_made
from synth.bank.loading import load_bank
from synth.engine import machine_code
from synth.engine.object_file import build_name, compile_object
from synth.engine.processors import LEVELS, Level, Target
from synth.hosts.plugin import building
from synth.sets.builtin import describe_organ


def _engine_library(system: System, level: Level) -> Path:
    target = Target(system.llvm_triple, level.processor, level.features)
    library = WORK / "engine" / build_name(target) / f"{level.name}{system.library_suffix}"
    if not library.exists():
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "engine.o").write_bytes(compile_object(target, "library"))
            linker = [sys.executable, "-m", "ziglang", "cc", "-target", system.zig_target]
            options = ["-O2", "-s", "-shared", "engine.o", "-lm", "-o", library.name]
            subprocess.run([*linker, *options], cwd=folder, check=True)
            library.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(Path(folder, library.name), library)
    return library


def _place_in(site: Path, path: Path) -> Path:
    """Give where a path of this checkout lies in an installed copy."""
    return site / path.resolve().relative_to(PROJECT)


def add_engines(system: System, site: Path) -> None:
    (folder := _place_in(site, machine_code.READY_MADE)).mkdir()
    with ThreadPoolExecutor() as pool:
        for library in pool.map(lambda own: _engine_library(system, own), LEVELS[system.machine]):
            machine_code.seal(Path(shutil.copy(library, folder)))


def add_built_in_organ(site: Path) -> None:
    organ = describe_organ()
    load_bank(organ)
    ready_made.pack(cache.bank_path(organ.identity), _place_in(site, ready_made.FOLDER))


def add_plugin(system: System, site: Path) -> None:
    building.build_binary(system.name, system.machine, _place_in(site, building.READY_MADE))

"""The installer for Windows."""

import io
import shutil
import subprocess
import zipfile
from importlib import resources
from pathlib import Path

from installers.runtime import assemble, remove
from installers.systems import PYTHON, WINDOWS
from synth import __version__
from synth.errors import WindchestError
from synth.system.shortcuts.windows import icon_file

HERE = Path(__file__).parent


def _command() -> bytes:
    """Give the launcher that pip makes for a script, with a path from wherever it lies."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as zipped:
        zipped.writestr(zipfile.ZipInfo("__main__.py"), "from synth.cli import main\nmain()\n")
    launcher = (resources.files("distlib") / "t64.exe").read_bytes()
    return launcher + b"#!<launcher_dir>\\..\\python\\python.exe -I\n" + script.getvalue()


def windows_installer(stage: Path, dist: Path) -> Path:
    if not shutil.which("makensis"):
        raise WindchestError("The Windows installer needs NSIS: `sudo apt install nsis`.")
    assemble(WINDOWS, stage)
    # Conda would put these on the path. Beside python.exe they are found, and before any others.
    for library in (stage / "python/Library/bin").glob("*.dll"):
        library.replace(stage / "python" / library.name)
    remove(stage / "python", ["Library", "bin", "etc"])
    (stage / "bin").mkdir()
    (stage / "bin/windchest.exe").write_bytes(_command())
    (stage / "windchest.ico").write_bytes(icon_file())
    shutil.copy(HERE / "user_path.py", stage / "python")
    installer = dist / f"Windchest-{__version__}-windows-x64.exe"
    size_kb = sum(path.stat().st_size for path in stage.rglob("*")) // 1024
    names = {"VERSION": __version__, "STAGE": stage, "INSTALLER": installer, "SIZE_KB": size_kb}
    names["PYTHON_DIGITS"] = PYTHON.replace(".", "")
    definitions = (f"-D{name}={value}" for name, value in names.items())
    subprocess.run(["makensis", "-V2", "-WX", *definitions, HERE / "windows.nsi"], check=True)
    return installer

"""The archive for Linux, and the app for macOS. Both run from wherever they are put."""

import shutil
import stat
import subprocess
import zipfile
from pathlib import Path

from installers.runtime import assemble, remove
from installers.systems import LINUX, MACOS, PYTHON
from synth import __version__
from synth.system.linux import SPARE_LIBRARY
from synth.system.shortcuts.macos import bundle_files

COMMAND = f"""#!/bin/sh
here=$(dirname "$(readlink -f "$0")")
exec "${{here%/bin}}/python/bin/python{PYTHON}" -I -m synth "$@"
"""
OPENER = """#!/bin/sh
# With no streams, Windchest keeps a log, and shows why it failed.
"$(dirname "$(readlink -f "$0")")/{}/windchest" open <&- >&- 2>&- &
"""
"""It ends at once: the Finder would not run it again while it was running."""


def _write_script(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


def _add_command(folder: Path) -> None:
    for program in (folder / "python/bin").iterdir():
        if program.name != f"python{PYTHON}":
            program.unlink()
    _write_script(folder / "bin/windchest", COMMAND)


def linux_archive(stage: Path, dist: Path) -> Path:
    folder = stage / f"windchest-{__version__}"
    assemble(LINUX, folder)
    _add_command(folder)
    _write_script(folder / "Open Windchest", OPENER.format("bin"))
    # Beside PortAudio, it would be taken in place of the system's, which knows the sound servers.
    libraries, spare = folder / "python/lib", folder / "python" / SPARE_LIBRARY
    spare.parent.mkdir()
    shutil.copy(libraries / spare.name, spare)
    remove(libraries, ["libasound*", "libatopology*"])
    archive = dist / f"windchest-{__version__}-linux-x86_64.tar.xz"
    options = ["--owner=0", "--group=0", "--sort=name", "--use-compress-program=xz -1 -T0"]
    subprocess.run(["tar", *options, "-cf", archive, "-C", stage, folder.name], check=True)
    return archive


def _zip(folder: Path, archive: Path) -> None:
    """With links and permissions, as the Finder unpacks them."""
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as zipped:
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder.parent).as_posix()
            if path.is_symlink():
                link = zipfile.ZipInfo(name)
                link.external_attr = (stat.S_IFLNK | 0o755) << 16
                zipped.writestr(link, str(path.readlink()))
            else:
                zipped.write(path, name)


def macos_app(stage: Path, dist: Path) -> Path:
    app = stage / "Windchest.app"
    assemble(MACOS, app / "Contents/Resources")
    _add_command(app / "Contents/Resources")
    about = {
        "CFBundleIdentifier": "org.windchest.app",
        "CFBundleShortVersionString": __version__,
        "CFBundleVersion": __version__,
        "LSArchitecturePriority": ["arm64"],
        "LSMinimumSystemVersion": MACOS.conda_host["__osx"],
    }
    for name, data in bundle_files(OPENER.format("../Resources/bin"), about).items():
        (app / name).parent.mkdir(exist_ok=True)
        (app / name).write_bytes(data)
    (app / "Contents/MacOS/windchest").chmod(0o755)
    archive = dist / f"Windchest-{__version__}-macos-arm64.zip"
    _zip(app, archive)
    return archive

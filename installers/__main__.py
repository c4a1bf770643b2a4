"""python3 run.py package windows|linux|macos…

Builds each into `dist`. With `--pin`, it chooses their parts anew instead.
"""

import argparse
import platform
import shutil
import subprocess
import sys

from installers.pinning import pin
from installers.posix import linux_archive, macos_app
from installers.systems import PROJECT, SYSTEMS, WORK
from installers.windows import windows_installer
from synth.errors import WindchestError

BUILDERS = {"windows": windows_installer, "linux": linux_archive, "macos": macos_app}


def build(name: str) -> None:
    stage, dist = WORK / "stage" / name, PROJECT / "dist"
    shutil.rmtree(stage, ignore_errors=True)
    stage.mkdir(parents=True)
    dist.mkdir(exist_ok=True)
    unfinished = BUILDERS[name](stage, WORK)
    made = unfinished.replace(dist / unfinished.name)
    print(f"{made.relative_to(PROJECT)}: {made.stat().st_size / 1e6:.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser("run.py package", description="Build installers into dist.")
    parser.add_argument("systems", nargs="+", choices=SYSTEMS)
    parser.add_argument("--pin", action="store_true", help="only choose the newest parts for them")
    asked = parser.parse_args()
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        sys.exit("The installers are all built on Debian or Ubuntu, on an x86-64 processor.")
    try:
        for name in asked.systems:
            if asked.pin:
                pin(SYSTEMS[name])
            else:
                build(name)
    except WindchestError as error:
        sys.exit(str(error))
    except subprocess.CalledProcessError as error:
        sys.exit(f"A step failed, and says why above: {' '.join(map(str, error.cmd[:4]))}")


main()

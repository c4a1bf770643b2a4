"""An application bundle around a shell script, which opens no Terminal."""

import os
import plistlib
import struct
from collections.abc import Mapping
from pathlib import Path

from synth.system.shortcuts.launch import ICON, MARK, NAME, Launch, Shortcut


def _chunk(kind: bytes, body: bytes) -> bytes:
    return kind + struct.pack(">I", 8 + len(body)) + body


def bundle_files(script: str, about: Mapping[str, object]) -> dict[str, bytes]:
    """Give the files of an app that runs this script. `about` is added to its property list."""
    properties = {
        "CFBundleName": NAME,
        "CFBundlePackageType": "APPL",
        "CFBundleExecutable": "windchest",
        "CFBundleIconFile": "windchest.icns",
        "LSUIElement": True,
        # A script names no processor, so Apple silicon would ask for Rosetta.
        "LSArchitecturePriority": ["arm64", "x86_64"],
    }
    return {
        "Contents/Info.plist": plistlib.dumps({**properties, **about}),
        "Contents/MacOS/windchest": os.fsencode(script),
        "Contents/Resources/windchest.icns": _chunk(b"icns", _chunk(b"ic08", ICON.read_bytes())),
    }


def shortcut(launch: Launch) -> Shortcut:
    about = {"CFBundleGetInfoString": MARK, "CFBundleIdentifier": "local.windchest.shortcut"}
    # The script ends at once: the Finder would not run it again while it was running.
    files = bundle_files(f"#!/bin/sh\n{launch.shell_line} &\n", about)
    return Shortcut(".app", files, Path.home() / "Applications", {})

"""Reads the app, as there is no Mac to run it on. `.ci/everywhere installers` runs this."""

import hashlib
import os
import plistlib
import struct
import subprocess

import pytest
from macholib import mach_o
from macholib.MachO import MachO

from tests.computers.installers import assert_licensed, installer

ARM64 = 0x0100000C
MAGIC = (b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
LOADS = (mach_o.LC_LOAD_DYLIB, mach_o.LC_LOAD_WEAK_DYLIB, mach_o.LC_REEXPORT_DYLIB)


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    folder = tmp_path_factory.mktemp("Applications")
    subprocess.run(["unzip", "-q", installer(".zip"), "-d", folder], check=True)
    return folder / "Windchest.app"


@pytest.fixture(scope="module")
def binaries(app):
    """The part of each for Apple silicon."""
    found = {}
    for path in filter(lambda own: own.is_file(), app.rglob("*")):
        with path.open("rb") as file:
            magic = file.read(4)
        assert magic != b"\x7fELF", path
        if magic in MAGIC:
            parts = [
                own
                for own in MachO(path, allow_unknown_load_commands=True).headers
                if own.header.cputype == ARM64
            ]
            assert parts, f"{path} is for another processor"
            found[path] = parts[0]
    assert {"python3.13", "neon.dylib", "ready-made.bin", "libportaudio.dylib"} < {
        own.name for own in found
    }
    return found


def commands(part, *kinds):
    return [(body, data) for command, body, data in part.commands if command.cmd in kinds]


def names(part, *kinds):
    return [data.partition(b"\0")[0].decode() for _, data in commands(part, *kinds)]


def test_it_is_an_app_that_starts_its_own_python(app):
    about = plistlib.loads((app / "Contents/Info.plist").read_bytes())
    assert_licensed(app / "Contents/Resources")
    assert not [own for own in app.rglob("*") if not own.exists()]
    python = app / "Contents/Resources/python/bin/python3.13"
    assert os.access(python, os.X_OK)
    real = python.rename(python.with_name("real"))
    python.write_text(f'#!/bin/sh\necho "$@" >"{app.parent}/asked"\n')
    python.chmod(0o755)
    subprocess.run(
        ["sh", "-c", '. "$0"; wait', app / "Contents/MacOS" / about["CFBundleExecutable"]],
        check=True,
    )
    real.replace(python)
    assert (app.parent / "asked").read_text() == "-I -m synth open\n"
    assert os.access(app / "Contents/MacOS" / about["CFBundleExecutable"], os.X_OK)


def test_every_binary_finds_its_libraries(binaries):
    lacking = []
    for path, part in binaries.items():
        folders = names(part, mach_o.LC_RPATH)
        for name in names(part, *LOADS):
            places = [name.replace("@rpath", own) for own in folders or [""]]
            inside = [
                own.replace("@loader_path", str(path.parent))
                for own in places
                if own.startswith("@")
            ]
            is_found = any(map(os.path.isfile, inside))
            if not (is_found or name.startswith(("/usr/lib/", "/System/Library/"))):
                lacking.append((path.name, name))
    assert not lacking


def test_no_binary_needs_a_later_macos_than_the_app_says(app, binaries):
    stated = plistlib.loads((app / "Contents/Info.plist").read_bytes())["LSMinimumSystemVersion"]
    needed = {
        path.name: body.minos >> 16
        for path, part in binaries.items()
        for body, _ in commands(part, mach_o.LC_BUILD_VERSION)
    }
    assert max(needed.values()) <= float(stated), max(needed, key=needed.get)


def test_every_binary_is_as_it_was_signed(binaries):
    """Apple silicon runs no code without a signature, and none whose pages have changed since."""
    for path, part in binaries.items():
        data = path.read_bytes()[part.offset :]
        ((where, _),) = commands(part, mach_o.LC_CODE_SIGNATURE)
        (directory,) = struct.unpack_from(">I", data, where.dataoff + 16)
        directory += where.dataoff
        hashes, pages, limit, size, kind, shift = struct.unpack_from(
            ">16xI8xIIBBxB", data, directory
        )
        for page in range(pages):
            content = data[page << shift : min(page + 1 << shift, limit)]
            digest = hashlib.new({1: "sha1", 2: "sha256"}[kind], content).digest()
            assert data.startswith(digest[:size], directory + hashes + page * size), path

"""What the shim starts, with the path of its binary and the handles of its link."""

import gc
import os
import sys

OBJECTS_BETWEEN_COLLECTIONS = 200_000
FIRST_STRAY_FILE, MOST_FILES = 5, 4096


def main() -> None:
    if sys.platform != "win32":  # A host's sound card must not stay open here.
        os.closerange(FIRST_STRAY_FILE, MOST_FILES)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ["WINDCHEST_NO_ASIO"] = "1"  # Even to list its driver can take it from the host.
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    from synth.hosts.plugin.link import Link
    from synth.hosts.plugin.process import run

    run(Link(*sys.argv[1:]))


if __name__ == "__main__":
    main()

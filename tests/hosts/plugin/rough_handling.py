"""A careless host, for the sanitizers: odd blocks, values and states, in every mode."""

import math
import random
import sys
from contextlib import closing
from pathlib import Path

from synth.bench.vst3_host import Host

ODD_VALUES = 0.0, 1.0, 0.5, -1.0, 2.0, 1e300, math.inf, math.nan


def damaged(state, chance):
    at = chance.randrange(len(state))
    junk = chance.choice([b"\0", b"\n", b"\t", b"9" * 30, b"-", b"\xf0\x9f", "𝄞".encode() * 200])
    return chance.choice([state[:at], state[:at] + junk + state[at:], state[at:]])


def main(bundle):
    chance = random.Random(1)
    with closing(Host(bundle)) as host:
        first = host.state
        for _ in range(60):
            host.state = damaged(first, chance)
            assert all(host.title(number) is not None for number in range(0, 2528, 7))
            assert host.state
        host.state = bytes(17 << 20)
        host.state = first
        for number in (*range(40), 463, 464, 1 << 16, -1):
            for value in ODD_VALUES:
                host.value_of(number, host.text(number, value) + chance.choice(["", "9" * 400]))

        host.activate(48000, 256)
        assert host.process(2000, [(0, bytes([0x90, 60, 100]))]).any()
        for block, buses in ((1, 1), (64, 8), (20000, 3)):
            host.activate(48000, block, buses=buses)
            host.process(1, [(0, (2, 1.0))])
            for host.mode in (2, 0, 1):
                for frames in (0, 1, 63, 2 * block - 1 if block < 1000 else 20000):
                    numbers = chance.choices([*range(3, 70), 464, 70000, -1], k=5)
                    moves = [(number, chance.choice(ODD_VALUES)) for number in numbers]
                    moves += [bytes([0x90 + chance.randrange(16), chance.randrange(256), 99])]
                    host.process(frames, [(chance.randrange(-9, 30000), own) for own in moves])
                    host.idle()
            host.set_processing(False)
        host.state = host.state
        host.mode = 2
        host.process(64)
        assert host.text(1) == "Windchest built-in organ"


if __name__ == "__main__":
    main(Path(sys.argv[1]))

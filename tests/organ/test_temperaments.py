import math

import pytest

from synth.organ.temperaments import TEMPERAMENTS

# Cents above C, as the literature tabulates them.
PUBLISHED = {
    "equal": "0 100 200 300 400 500 600 700 800 900 1000 1100",
    "meantone": "0 76.0 193.2 310.3 386.3 503.4 579.5 696.6 772.6 889.7 1006.8 1082.9",
    "werckmeister3": "0 90.2 192.2 294.1 390.2 498.0 588.3 696.1 792.2 888.3 996.1 1092.2",
    "kirnberger3": "0 90.2 193.2 294.1 386.3 498.0 590.2 696.6 792.2 889.7 996.1 1088.3",
    "vallotti": "0 94.1 196.1 298.0 392.2 502.0 592.2 698.0 796.1 894.1 1000.0 1090.2",
    "young": "0 90.2 196.1 294.1 392.2 498.0 588.3 698.0 792.2 894.1 996.1 1090.2",
    "pythagorean": "0 113.7 203.9 294.1 407.8 498.0 611.7 702.0 815.6 905.9 996.1 1109.8",
}


@pytest.mark.parametrize("name", TEMPERAMENTS)
def test_temperament_matches_its_table_and_keeps_a(name):
    offsets = TEMPERAMENTS[name]
    above_c = [100 * step + cents - offsets[0] for step, cents in enumerate(offsets)]
    assert above_c == pytest.approx([float(c) for c in PUBLISHED[name].split()], abs=0.051)
    assert offsets[9] == 0


def test_meantone_has_eight_pure_thirds():
    offsets = TEMPERAMENTS["meantone"]
    thirds = [400 + offsets[(note + 4) % 12] - offsets[note] for note in range(12)]
    assert sum(abs(third - 1200 * math.log2(5 / 4)) < 1e-6 for third in thirds) == 8

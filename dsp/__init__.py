"""Signal maths on NumPy arrays. Bad input raises ValueError."""

from dsp.dct import dct4
from dsp.householder import orthonormal_basis, qr, reflect, reflector
from dsp.lapped import imdct, mdct
from dsp.least_squares import lstsq
from dsp.pitch import measure_pitch
from dsp.streaming import MdctProcessor

__all__ = [
    "MdctProcessor",
    "dct4",
    "imdct",
    "lstsq",
    "mdct",
    "measure_pitch",
    "orthonormal_basis",
    "qr",
    "reflect",
    "reflector",
]

"""Signal maths on NumPy arrays. Bad input raises ValueError."""

from dsp.dct import dct4
from dsp.householder import orthonormal_basis, qr, reflect, reflector
from dsp.least_squares import lstsq

__all__ = ["dct4", "lstsq", "orthonormal_basis", "qr", "reflect", "reflector"]

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dsp

TOLERANCE = 1e-12
SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=150)


def matrix(rows, columns, is_complex=False, seed=0):
    real, imaginary = np.random.default_rng(seed).standard_normal((2, rows, columns))
    return real + 1j * imaginary if is_complex else real


def assert_factors(a, mode="reduced"):
    q, r = dsp.qr(a, mode)
    assert [q.shape, r.shape] == [part.shape for part in np.linalg.qr(a, mode)]
    assert np.abs(q.conj().T @ q - np.eye(q.shape[1])).max() < TOLERANCE
    assert (np.abs(q @ r - a).max(axis=0) <= TOLERANCE * np.abs(a).max(axis=0)).all()
    assert not np.tril(r, -1).any()


@SEEDED
@given(
    rows=st.integers(1, 24),
    exponents=st.lists(
        st.sampled_from([0, 0, 200, -200, 150, -160, None]), min_size=1, max_size=24
    ),
    is_complex=st.booleans(),
    mode=st.sampled_from(["reduced", "complete"]),
    seed=st.integers(0, 1000),
)
def test_qr_factors_any_shape_with_huge_tiny_or_zero_columns(
    rows, exponents, is_complex, mode, seed
):
    scales = [0 if exponent is None else 10.0**exponent for exponent in exponents]
    assert_factors(matrix(rows, len(scales), is_complex, seed) * scales, mode)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("difference", [0, 1e-15, 1e-8])
def test_qr_stays_orthogonal_for_nearly_dependent_columns(is_complex, difference):
    assert_factors(matrix(256, 1, is_complex) + difference * matrix(256, 16, is_complex, seed=1))


@pytest.mark.parametrize(
    "a",
    [
        1 / (1 + np.add.outer(np.arange(100), np.arange(100))),
        np.eye(5)[::-1],
        np.ones((60, 60)),
        np.array([[1, 1], [0, -1], [0, 1e-9]]),
        np.array([[1e-320j, 1], [1, 1j]]),
    ],
    ids=["Hilbert", "zero pivots", "ones", "pivot opposite the first row", "vanishing pivot"],
)
def test_qr_factors_awkward_matrices(a):
    assert_factors(a)


def test_qr_agrees_with_numpy_and_leaves_its_input():
    a = matrix(30, 7)
    for ours, theirs in zip(dsp.qr(a), np.linalg.qr(a), strict=True):
        np.testing.assert_allclose(ours, theirs, atol=TOLERANCE)
    assert np.array_equal(a, matrix(30, 7))


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("scale", [1, 1e200, 1e-200])
def test_basis_is_orthonormal_and_contains_the_vector(is_complex, scale):
    x = matrix(9, 1, is_complex)[:, 0]
    basis = dsp.orthonormal_basis(x * scale)
    np.testing.assert_allclose(basis.conj().T @ basis, np.eye(9), atol=TOLERANCE)
    np.testing.assert_allclose(basis[:, 0], x / np.linalg.norm(x), atol=TOLERANCE)


def test_reflector_sends_its_vector_to_the_first_axis_and_back():
    x = matrix(6, 1, is_complex=True)[:, 0]
    w, landing = dsp.reflector(x)
    np.testing.assert_allclose(dsp.reflect(w, x), landing * np.eye(6)[0], atol=TOLERANCE)
    np.testing.assert_allclose(dsp.reflect(w, dsp.reflect(w, x)), x, atol=TOLERANCE)


@SEEDED
@given(st.integers(1, 12), st.integers(2, 30), st.integers(1, 5), st.booleans(), st.booleans())
def test_lstsq_agrees_with_numpy(columns, extra_rows, sides, complex_a, complex_b):
    a = matrix(columns + extra_rows, columns, complex_a)
    b = matrix(len(a), sides, complex_b, seed=1)
    expected = np.linalg.lstsq(a, b)[0]
    np.testing.assert_allclose(dsp.lstsq(a, b), expected, atol=1e-10)
    np.testing.assert_allclose(dsp.lstsq(a, b[:, 0]), expected[:, 0], atol=1e-10)


def test_lstsq_does_not_take_scale_for_dependence():
    a, scales = matrix(10, 3), np.array([1e200, 1, 1e-200])
    np.testing.assert_allclose(dsp.lstsq(a * scales, a @ [1, 2, 3]) * scales, [1, 2, 3])


def test_lstsq_names_the_dependent_column():
    u, v = matrix(2, 20)
    near = u + 1e-7 * v
    for columns in ([u, v, 0 * u], [u, v, u - 3 * v], [u, near, (near - u) * 1e7]):
        with pytest.raises(ValueError, match="rank-deficient: column 2"):
            dsp.lstsq(np.transpose(columns), v)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (dsp.qr, ([[1, np.nan]],), "NaN"),
        (dsp.qr, ([[1, np.inf]],), "infinity"),
        (dsp.qr, (np.zeros((0, 3)),), "empty"),
        (dsp.qr, ([1, 2],), "2-D"),
        (dsp.qr, ([[1, 2], [3]],), "equal length"),
        (dsp.qr, ([["a"]],), "numbers"),
        (dsp.qr, ([[1]], "raw"), "mode"),
        (dsp.lstsq, (np.eye(2), [1, 2, 3]), "rows"),
        (dsp.lstsq, (np.eye(2), [1, np.nan]), "b must be finite"),
        (dsp.lstsq, ([[1, 2]], [1]), "rank-deficient"),
        (dsp.orthonormal_basis, ([0, 0],), "zero"),
        (dsp.reflect, ([1, 1], [1, 2, 3]), "rows"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)

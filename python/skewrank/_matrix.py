"""Antisymmetric matrices, and the bare eigensolver."""

import sys
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._columns import plain
from ._messages import warn


class Csr(NamedTuple):
    size: int
    indptr: NDArray[np.int64]
    indices: NDArray[np.int32]
    data: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Eigenpair:
    """The top eigenpair of `1j * S`, with the evidence that it is one."""

    value: float
    """The largest eigenvalue, which is the largest singular value of S."""
    vector: NDArray[np.complex128]
    """Of length 1. Its phase is arbitrary."""
    converged: bool
    residual: float
    """Relative to the eigenvalue."""
    products: int
    """The real matrix-vector products spent."""


def is_sparse(value: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def as_csr(matrix: Any) -> Csr:
    """A SciPy sparse matrix or a dense one in compressed rows. The caller's matrix is left as it is."""
    if not is_sparse(matrix):
        matrix = np.asarray(matrix)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"the matrix must be square, but has the shape {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"the matrix must be real, but has the type {matrix.dtype}; pass S, not 1j * S")
    size = matrix.shape[0]
    if size >= 2**31:
        raise ValueError(f"the matrix has {size} rows, and the limit is {2**31 - 1}")
    if is_sparse(matrix):
        # The zeros that pad blocks and diagonals are no draws.
        is_padded = matrix.format in ("bsr", "dia")
        matrix = matrix.tocsr(copy=is_padded)
        if is_padded:
            matrix.eliminate_zeros()
        if not matrix.has_canonical_format:
            matrix = matrix.copy()
            matrix.sum_duplicates()
        indptr, indices, data = matrix.indptr, matrix.indices[: matrix.nnz], matrix.data[: matrix.nnz]
    else:
        rows, indices = np.nonzero(matrix)
        indptr, data = np.searchsorted(rows, np.arange(size + 1)), matrix[rows, indices]
    return Csr(size, plain(indptr, np.int64), plain(indices, np.int32), plain(data, np.float64))


def top_eigenpair(
    matrix: Any,
    *,
    solver: Literal["lanczos", "power"] = "lanczos",
    tol: float = 1e-8,
    max_products: int = 10_000,
    seed: int = 0,
    threads: int | None = None,
) -> Eigenpair:
    """The top eigenpair of `1j * matrix`, for a real antisymmetric matrix, SciPy sparse or dense.

    `tol` is the relative residual to reach within `max_products` matrix-vector products; missing it gives a
    `ConvergenceWarning`. `seed` decides the start vector. A matrix that is not antisymmetric raises `ValueError`.
    """
    keywords = {"solver": solver, "tol": tol, "max_products": max_products, "seed": seed, "threads": threads}
    pair = Eigenpair(**_native.top_eigenpair(as_csr(matrix), keywords))
    if not pair.converged:
        warn(f"not converged (residual {pair.residual:.1e}); raise max_products or tol", unconverged=True)
    return pair

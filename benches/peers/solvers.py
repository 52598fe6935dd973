"""Each peer's way from id arrays to scores: a build step that returns the solve step."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sparse
import scipy.sparse.linalg as linalg
from numpy.typing import NDArray

TOL = 1e-8

Ids = NDArray[np.int32]
Floats = NDArray[np.float64]
Solve = Callable[[], Floats]
Route = Callable[[Ids, Ids, Floats, int], Solve]
Eigensolver = Callable[[Any, Floats], NDArray[np.complex128]]
LinearSolver = Callable[[Any, Floats], Any]


def sums(ids: Ids, values: Floats, size: int) -> Floats:
    return np.asarray(np.bincount(ids, values, size), dtype=np.float64)


def antisymmetric(a: Ids, b: Ids, margin: Floats, items: int) -> Any:
    """H. Repeats are averaged only where there are any, which spares the peer a second matrix."""
    half = sparse.csr_array((margin, (a, b)), shape=(items, items))
    h = half - half.T
    if half.nnz < len(a):
        counts = sparse.csr_array((np.ones(len(a)), (a, b)), shape=(items, items))
        h = h.multiply((counts + counts.T).power(-1.0)).tocsr()
    return h


def normalized(top_eigenvector: Eigensolver) -> Route:
    """Raw scores only: no components, margin units or checks. Scaling the matrix counts as building."""

    def build(a: Ids, b: Ids, margin: Floats, items: int) -> Solve:
        s = antisymmetric(a, b, margin, items)
        degree = abs(s) @ np.ones(items)
        scale = np.divide(1, np.sqrt(degree), out=np.zeros(items), where=degree > 0)
        s.data *= scale[s.indices]
        s.data *= np.repeat(scale, np.diff(s.indptr))

        def solve() -> Floats:
            psi = top_eigenvector(s, scale) * scale
            scores: Floats = degree * (psi * -1j * np.conj(psi.sum())).real
            return scores

        return solve

    return build


def eigs(basis: int) -> Eigensolver:
    def solve(s: Any, start: Floats) -> Any:
        value, vector = linalg.eigs(s, k=1, which="LI", ncv=min(basis, len(start)), v0=start, tol=TOL)
        return vector[:, 0].conj() if value[0].imag > 0 else vector[:, 0]

    return solve


def eigsh(s: Any, start: Floats) -> Any:
    return linalg.eigsh(1j * s, k=1, which="LA", ncv=18, v0=start.astype(complex), tol=TOL)[1][:, 0]


def with_cheap_transpose(s: Any) -> Any:
    return linalg.LinearOperator(s.shape, matvec=s.dot, rmatvec=lambda x: -s.dot(x), dtype=float)


def propack(s: Any, start: Floats) -> Any:
    left, _, right = linalg.svds(with_cheap_transpose(s), k=1, solver="propack", v0=start, tol=TOL, maxiter=300)
    return right[0] + 1j * left[:, 0]


def primme_svds(s: Any, start: Floats) -> Any:
    import primme

    column = start[:, None]
    left, _, right = primme.svds(with_cheap_transpose(s), k=1, which="LM", u0=s @ column, v0=column, tol=TOL)
    return right[0] + 1j * left[:, 0]


def least_squares(solve_system: LinearSolver, ridge: float = 0) -> Route:
    def build(a: Ids, b: Ids, margin: Floats, items: int) -> Solve:
        half = sparse.csr_array((np.full(len(a), -1.0), (a, b)), shape=(items, items))
        links = half + half.T
        laplacian = (links + sparse.diags_array(ridge - links @ np.ones(items))).tocsr()
        net = sums(a, margin, items) - sums(b, margin, items)
        if ridge > 0 or solve_system is cg:
            return lambda: solve_system(laplacian, net)
        # The others need a definite matrix, so the last score is held at 0.
        grounded = laplacian[:-1, :-1]
        return lambda: np.append(solve_system(grounded, net[:-1]), 0)

    return build


def cg(laplacian: Any, net: Floats) -> Any:
    inverse = 1 / np.maximum(laplacian.diagonal(), 1)
    jacobi = linalg.LinearOperator(laplacian.shape, matvec=lambda x: inverse * x, dtype=float)
    return linalg.cg(laplacian, net, rtol=TOL, M=jacobi)[0]


def spsolve(ordering: str) -> LinearSolver:
    return lambda laplacian, net: linalg.spsolve(laplacian, net, permc_spec=ordering)


def multigrid(kind: str) -> LinearSolver:
    def solve(laplacian: Any, net: Floats) -> Any:
        import pyamg

        return getattr(pyamg, kind)(laplacian).solve(net, tol=TOL, accel="cg", maxiter=1000)

    return solve


def approximate_cholesky(laplacian: Any, net: Floats) -> Any:
    import approx_chol

    return linalg.cg(laplacian, net, rtol=TOL, M=approx_chol.factorize(laplacian))[0]


def cholmod(ordering: str) -> LinearSolver:
    def solve(laplacian: Any, net: Floats) -> Any:
        from sksparse.cholmod import cholesky

        # The transpose is the same matrix by columns, without a copy.
        return cholesky(sparse.csc_matrix(laplacian.T), ordering_method=ordering)(net)

    return solve


def evalica_route(a: Ids, b: Ids, margin: Floats, items: int) -> Solve:
    import evalica
    import pandas as pd

    sides = np.array([evalica.Winner.Y, evalica.Winner.Draw, evalica.Winner.X], dtype=object)
    winners, index = sides[np.sign(margin).astype(int) + 1].tolist(), pd.RangeIndex(items)

    def solve() -> Any:
        result = evalica.bradley_terry(a, b, winners, index=index, tolerance=TOL, limit=10_000)
        return np.log(result.scores.sort_index().to_numpy())

    return solve


def choix_route(a: Ids, b: Ids, margin: Floats, items: int) -> Solve:
    import choix

    share = (1 + np.sign(margin)) / 2
    wins = sums(a * items + b, share, items**2) + sums(b * items + a, 1 - share, items**2)
    return lambda: choix.ilsr_pairwise_dense(wins.reshape(items, items), tol=TOL * items)


LINEAR_SOLVERS: dict[str, LinearSolver] = {
    "cg": cg,
    "spsolve": spsolve("MMD_AT_PLUS_A"),
    # For a band whose items are listed in order, that is the best ordering there is.
    "spsolve-in-order": spsolve("NATURAL"),
    "cholmod": cholmod("amd"),
    "cholmod-in-order": cholmod("natural"),
    "pyamg": multigrid("smoothed_aggregation_solver"),
    "pyamg-classical": multigrid("ruge_stuben_solver"),
    "approx-chol": approximate_cholesky,
}

ROUTES: dict[str, Route] = {
    "eigs": normalized(eigs(18)),
    "eigs-36": normalized(eigs(36)),
    "eigsh": normalized(eigsh),
    "propack": normalized(propack),
    "primme": normalized(primme_svds),
    **{name: least_squares(solver) for name, solver in LINEAR_SOLVERS.items()},
    "evalica": evalica_route,
    "choix": choix_route,
}

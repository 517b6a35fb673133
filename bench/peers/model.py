"""The built-in problems in NumPy, written apart from the C code so that each checks the other."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from numpy.typing import NDArray

Array = NDArray[np.float64]
RADIUS = 8.0

# Below this many agents, dense arrays beat SciPy's sparse ones.
DENSE_AGENTS = 50


@dataclass
class Model:
    """f0 = |x − center|², f1 = the ball of radius 8 about the start, f2 = |x − anchor|₁."""

    laplacian: Any
    start: Array
    center: Array
    anchor: Array
    alpha: float
    gamma: float

    @property
    def agents(self) -> int:
        return len(self.start)

    @property
    def y0(self) -> Array:
        return np.concatenate([self.start.ravel(), np.zeros(4 * self.agents)])

    @cached_property
    def affine(self) -> tuple[Any, Array, Array]:
        """M, b and a vector of ones. My − b stacks the two proxes' arguments, each less its centre,
        on the rest of y', so that one product does all the linear work."""
        eye = scipy.sparse.identity(2 * self.agents)
        coupling = self.alpha * scipy.sparse.kron(self.laplacian, np.eye(2))
        matrix = scipy.sparse.bmat(
            [
                [-eye - coupling, self.gamma * eye, -coupling],
                [eye, -self.gamma * eye, None],
                [-eye, None, None],
                [-eye, None, None],
                [coupling, None, None],
            ],
            format="csr",
        )
        shift = np.concatenate(
            [self.start - 2 * self.center, self.anchor, -self.start, -self.anchor, 0 * self.start]
        ).ravel()
        dense = self.agents <= DENSE_AGENTS
        return matrix.toarray() if dense else matrix, shift, np.ones(2 * self.agents)

    def rhs(self, _t: float, y: Array) -> Array:
        matrix, shift, one = self.affine
        size = one.size
        w: Array = matrix.dot(y)
        w -= shift
        ball, l1, slope = w[:size].view(np.complex128), w[size : 2 * size], w[2 * size :]
        ball *= RADIUS / np.maximum(abs(ball), RADIUS)
        l1 -= np.minimum(np.maximum(l1, -one), one)
        slope[: 2 * size] += w[: 2 * size]
        return slope

    def jacobian(self, _t: float, y: Array) -> Any:
        """Dense or sparse, as the matrix of `affine` is."""
        matrix, shift, one = self.affine
        size = one.size
        w = matrix.dot(y) - shift
        ball = w[:size].reshape(-1, 2)
        length = np.maximum(np.hypot(*ball.T), RADIUS)[:, None, None]
        outer = ball[:, :, None] * ball[:, None, :] / length**2
        blocks = RADIUS / length * (np.eye(2) - (length > RADIUS) * outer)
        moving = abs(w[size : 2 * size]) > 1
        if scipy.sparse.issparse(matrix):
            rows = np.arange(self.agents + 1)
            first = scipy.sparse.bsr_matrix((blocks, rows[:-1], rows))
            proxes = scipy.sparse.block_diag([first, scipy.sparse.diags(1.0 * moving)])
            last = scipy.sparse.csr_matrix((size, 3 * size))
            return (
                matrix[2 * size :] + scipy.sparse.vstack([proxes @ matrix[: 2 * size], last])
            ).tocsc()
        result = matrix[2 * size :].copy()
        result[:size] += (blocks @ matrix[:size].reshape(self.agents, 2, -1)).reshape(size, -1)
        result[size : 2 * size] += moving[:, None] * matrix[size : 2 * size]
        return result

    def dense_jacobian(self, t: float, y: Array) -> Any:
        jacobian = self.jacobian(t, y)
        return jacobian.toarray() if scipy.sparse.issparse(jacobian) else jacobian


def laplacian_of(adjacency: Any) -> Any:
    """With unit weights, whichever triangle is stored."""
    links = scipy.sparse.csr_matrix(abs(adjacency) + abs(adjacency.T) > 0).astype(float)
    links -= scipy.sparse.diags(links.diagonal())
    return (scipy.sparse.diags(np.asarray(links.sum(axis=1)).ravel()) - links).tocsr()


def four_agents(alpha: float, gamma: float) -> Model:
    center = np.array([[i - 1.5, 0] for i in range(4)])
    start = np.array([[-4, 5.5], [6, 5], [5, -3.5], [-5, -5]])
    return Model(laplacian_of(np.eye(4, k=1)), start, center, center[:, ::-1], alpha, gamma)


def rendezvous(graph: Path, alpha: float, gamma: float) -> Model:
    laplacian = laplacian_of(scipy.io.mmread(graph))

    def spread(first: int, second: int) -> Array:
        counts = np.arange(1, laplacian.shape[0] + 1)
        return np.asarray(np.outer(counts, np.sqrt([first, second])) % 1)

    center, anchor = 4 * spread(2, 3) - (1, 2), 4 * spread(5, 7) - (2, 1)
    return Model(laplacian, 10 * spread(11, 13) - 5, center, anchor, alpha, gamma)

"""The catalogue: a class for each `type` of a problem file, with the same keys.

Each is weight·g(x − center) for the g in its description. A number stands for a constant vector.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ._term import CatalogueTerm


@dataclass(frozen=True, eq=False)
class Quadratic(CatalogueTerm):
    """|x|², the squared Euclidean norm. It also serves as f1 or f2."""

    type = "quadratic"


@dataclass(frozen=True, eq=False)
class QuadraticForm(CatalogueTerm):
    """½x·Qx + b·x."""

    type = "quadratic_form"
    Q: ArrayLike
    b: ArrayLike = 0.0


@dataclass(frozen=True, eq=False)
class LeastSquares(CatalogueTerm):
    """½|Ax − b|²."""

    type = "least_squares"
    A: ArrayLike
    b: ArrayLike = 0.0


@dataclass(frozen=True, eq=False)
class Logistic(CatalogueTerm):
    """Σ log(1 + exp(−b_r A_r·x)) over the rows, with each label b_r −1 or 1."""

    type = "logistic"
    A: ArrayLike
    b: ArrayLike


@dataclass(frozen=True, eq=False)
class PseudoHuber(CatalogueTerm):
    """Σ δ²(√(1 + (x_k/δ)²) − 1)."""

    type = "pseudo_huber"
    delta: float = 1.0


@dataclass(frozen=True, eq=False)
class LogSumExp(CatalogueTerm):
    """log Σ exp(x_k)."""

    type = "log_sum_exp"


@dataclass(frozen=True, eq=False)
class Zero(CatalogueTerm):
    """No cost."""

    type = "zero"


@dataclass(frozen=True, eq=False)
class L1(CatalogueTerm):
    """Σ|x_k|. The weight may be a vector."""

    type = "l1"


@dataclass(frozen=True, eq=False)
class L2(CatalogueTerm):
    """|x|, the Euclidean norm."""

    type = "l2"


@dataclass(frozen=True, eq=False)
class Linf(CatalogueTerm):
    """The largest |x_k|."""

    type = "linf"


@dataclass(frozen=True, eq=False)
class GroupL2(CatalogueTerm):
    """The sum of the Euclidean norms of disjoint groups of coordinates."""

    type = "group_l2"
    groups: Sequence[ArrayLike]


@dataclass(frozen=True, eq=False)
class ElasticNet(CatalogueTerm):
    """Σ l1·|x_k| + ½·l2·x_k²."""

    type = "elastic_net"
    l1: float = 1.0
    l2: float = 1.0


@dataclass(frozen=True, eq=False)
class Huber(CatalogueTerm):
    """Σ ½x_k² up to |x_k| = delta, and linear beyond."""

    type = "huber"
    delta: float = 1.0


@dataclass(frozen=True, eq=False)
class Hinge(CatalogueTerm):
    """Σ max(0, 1 − labels_k·x_k), with each label −1 or 1."""

    type = "hinge"
    labels: ArrayLike = 1.0


@dataclass(frozen=True, eq=False)
class PositivePart(CatalogueTerm):
    """Σ max(0, x_k)."""

    type = "positive_part"


@dataclass(frozen=True, eq=False)
class Max(CatalogueTerm):
    """The largest x_k."""

    type = "max"


@dataclass(frozen=True, eq=False)
class Tv1d(CatalogueTerm):
    """Σ|x_(k+1) − x_k|. The weight may have one entry for each gap."""

    type = "tv1d"


@dataclass(frozen=True, eq=False)
class Nuclear(CatalogueTerm):
    """The sum of the singular values of x as a matrix, stored row after row."""

    type = "nuclear"
    rows: int


@dataclass(frozen=True, eq=False)
class LogBarrier(CatalogueTerm):
    """−Σ log x_k."""

    type = "log_barrier"


@dataclass(frozen=True, eq=False)
class Ball(CatalogueTerm):
    """The set |x| ≤ radius."""

    type = "ball"
    radius: float = 1.0


@dataclass(frozen=True, eq=False)
class L1Ball(CatalogueTerm):
    """The set Σ|x_k| ≤ radius."""

    type = "l1_ball"
    radius: float = 1.0


@dataclass(frozen=True, eq=False)
class Box(CatalogueTerm):
    """The set lower ≤ x ≤ upper. None and infinities are unbounded."""

    type = "box"
    lower: ArrayLike | Sequence[float | None] | None = None
    upper: ArrayLike | Sequence[float | None] | None = None


@dataclass(frozen=True, eq=False)
class Nonnegative(CatalogueTerm):
    """The set x ≥ 0."""

    type = "nonnegative"


@dataclass(frozen=True, eq=False)
class Halfspace(CatalogueTerm):
    """The set normal·x ≤ offset."""

    type = "halfspace"
    normal: ArrayLike
    offset: float = 0.0


@dataclass(frozen=True, eq=False)
class Slab(CatalogueTerm):
    """The set lower ≤ normal·x ≤ upper. None is unbounded."""

    type = "slab"
    normal: ArrayLike
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True, eq=False)
class Affine(CatalogueTerm):
    """The set Ax = b."""

    type = "affine"
    A: ArrayLike
    b: ArrayLike = 0.0


@dataclass(frozen=True, eq=False)
class Simplex(CatalogueTerm):
    """The set x ≥ 0 with Σx_k = total."""

    type = "simplex"
    total: float = 1.0


@dataclass(frozen=True, eq=False)
class Ellipsoid(CatalogueTerm):
    """The set x·Qx ≤ 1."""

    type = "ellipsoid"
    Q: ArrayLike


@dataclass(frozen=True, eq=False)
class Monotone(CatalogueTerm):
    """The set x_0 ≤ x_1 ≤ …."""

    type = "monotone"


@dataclass(frozen=True, eq=False)
class SecondOrderCone(CatalogueTerm):
    """The set |(x_1, x_2, …)| ≤ x_0."""

    type = "second_order_cone"


@dataclass(frozen=True, eq=False)
class PsdCone(CatalogueTerm):
    """The symmetric positive semidefinite matrices, stored row after row."""

    type = "psd_cone"

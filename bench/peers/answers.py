"""Outside answers for the minimiser (CVXPY) and for the iterates of PG-EXTRA and NIDS (tvopt)."""

from typing import Any

import numpy as np
from model import RADIUS, Array, Model


def cvxpy_minimizer(model: Model) -> Array:
    import cvxpy  # type: ignore[import-not-found, unused-ignore]

    cp: Any = cvxpy
    w = cp.Variable(2)
    cost = sum(
        cp.sum_squares(w - center) + cp.norm1(w - anchor)
        for center, anchor in zip(model.center, model.anchor, strict=True)
    )
    balls = [cp.norm(w - start) <= RADIUS for start in model.start]
    problem = cp.Problem(cp.Minimize(cost), balls)
    problem.solve(cp.CLARABEL, tol_gap_abs=1e-12, tol_gap_rel=1e-12, tol_feas=1e-12)
    return np.asarray(w.value)


def prox_of_sum(u: Array, step: float, start: Array, anchor: Array) -> Array:
    """The prox of step·l1 over one ball, by bisection on the ball's multiplier."""

    def pulled(multiplier: float) -> Array:
        offset = (u + multiplier * start) / (1 + multiplier) - anchor
        shrunk = np.maximum(abs(offset) - step / (1 + multiplier), 0)
        return np.asarray(anchor + np.sign(offset) * shrunk)

    if np.linalg.norm(pulled(0) - start) <= RADIUS:
        return pulled(0)
    low, high = 0.0, 1e6
    for _ in range(100):
        middle = (low + high) / 2
        outside = np.linalg.norm(pulled(middle) - start) > RADIUS
        low, high = (middle, high) if outside else (low, middle)
    return pulled(high)


def tvopt_iterate(model: Model, method: str, step: float, iterations: int) -> Array:
    """tvopt keeps the agents on the last axis."""
    from tvopt import costs, distributed_solvers, networks, sets  # type: ignore

    def separable(**operations: Any) -> Any:
        cost = costs.Cost(sets.R(2, model.agents))
        vars(cost).update(operations)
        return cost

    def proximal(u: Array, penalty: Any) -> Array:
        steps = np.broadcast_to(penalty, model.agents)
        agents = zip(u.T, steps, model.start, model.anchor, strict=True)
        return np.array([prox_of_sum(*agent) for agent in agents]).T

    laplacian = model.laplacian.toarray()
    # Its NIDS mixes with (I + W)/2, where ours takes the full I − L/λmax.
    strength = (2 if method == "nids" else 1) / np.linalg.eigvalsh(laplacian)[-1]
    weights = np.eye(model.agents) - strength * laplacian
    problem = {
        "f": separable(gradient=lambda x: 2 * (x - model.center.T)),
        "g": separable(proximal=proximal),
        "network": networks.Network((laplacian < 0).astype(int), weights),
    }
    solver = distributed_solvers.nids if method == "nids" else distributed_solvers.pg_extra
    return np.asarray(solver(problem, step, model.start.T, iterations)).T

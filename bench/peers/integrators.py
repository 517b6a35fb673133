"""SciPy's solve_ivp on a problem that proxflow has just been measured on."""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.integrate
from model import Array, Model

Row = dict[str, Any]
METHODS = ("DOP853", "LSODA", "BDF", "Radau")


class OutOfTime(Exception):
    pass


@dataclass
class Race:
    """SciPy integrates to a known time, which spares it the test for agreement that we pay for."""

    model: Model
    times: Array
    reference: Array
    budget: float
    repeats: int

    def solve(self, method: str, tolerance: float, rhs: Any, **options: Any) -> Any:
        if method != "DOP853":
            options["jac"] = self.model.dense_jacobian if method == "LSODA" else self.model.jacobian
        span = (0, self.times[-1])
        return scipy.integrate.solve_ivp(
            rhs, span, self.model.y0, method, rtol=tolerance, atol=tolerance, **options
        )

    def watched(self, method: str, tolerance: float) -> Any:
        """An untimed run under the budget, which also counts the steps."""
        deadline = time.perf_counter() + self.budget

        def rhs(t: float, y: Array) -> Array:
            if time.perf_counter() > deadline:
                raise OutOfTime(t)
            return self.model.rhs(t, y)

        return self.solve(method, tolerance, rhs)

    def measure(self, method: str, tolerance: float) -> Row:
        row: Row = {"method": f"scipy-{method}", "label": f"SciPy {method}", "tolerance": tolerance}
        try:
            counted = self.watched(method, tolerance)
        except OutOfTime as stop:
            return row | {"status": "max_seconds", "t": stop.args[0], "seconds": self.budget}
        if not counted.success:
            return row | {"status": "solver_failed", "t": counted.t[-1], "message": counted.message}

        seconds: list[float] = []
        while len(seconds) < self.repeats and sum(seconds) < 0.5:
            start = time.perf_counter()
            solution = self.solve(method, tolerance, self.model.rhs, t_eval=self.times)
            seconds.append(time.perf_counter() - start)
        if len(seconds) > 1:
            row["spread"] = round(100 * (max(seconds) / min(seconds) - 1))
        errors, last = abs(solution.y.T - self.reference), abs(self.reference[-1])
        return row | {
            "status": "ok",
            "t": self.times[-1],
            "error": errors.max(),
            "scd": digits(errors[-1, last > 0] / last[last > 0]),
            "mescd": digits(errors[-1] / (1 + last)),
            "steps": len(counted.t) - 1,
            "rhs_evals": int(solution.nfev),
            "factorizations": int(solution.nlu),
            "seconds": min(seconds),
            "repeats": len(seconds),
        }

    def sweep(self, method: str, tolerances: list[float]) -> list[Row]:
        """Tighter tolerances only cost more, so an exhausted budget ends the sweep."""
        rows = []
        for tolerance in tolerances:
            rows.append(self.measure(method, tolerance))
            if rows[-1]["status"] == "max_seconds":
                break
        return rows


def digits(errors: Array) -> float:
    return -math.log10(max(float(errors.max(initial=0)), 1e-17))


def seconds_at(rows: list[Row], level: float) -> float:
    """The least time for that error, interpolated between neighbouring runs on logarithmic axes so
    that neither side gains from where its tolerances happen to fall. Infinite if none is there."""
    runs = [(row["error"], row["seconds"]) for row in rows if row["status"] == "ok"]
    best = min((seconds for error, seconds in runs if error <= level), default=math.inf)
    for (loose, quick), (tight, slow) in zip(runs, runs[1:], strict=False):
        if 0 < tight <= level < loose:
            between = np.interp(math.log(level), np.log([tight, loose]), np.log([slow, quick]))
            best = min(best, math.exp(between))
    return float(best)


def fastest(rows: list[Row], level: float) -> tuple[float, str]:
    labels = {row["label"] for row in rows}
    return min((seconds_at([r for r in rows if r["label"] == k], level), k) for k in labels)

import os
from pathlib import Path

import numpy as np
import proxflow as pf
import pytest

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(scope="session")
def references():
    return Path(__file__).parents[2] / "problems" / "reference"


@pytest.fixture(scope="session")
def four_agents():
    return pf.load("four-agents")


@pytest.fixture
def by_hand():
    """The paper's example from its parts, any of which a test may replace."""
    starts = np.array([[-4, 5.5], [6, 5], [5, -3.5], [-5, -5]])
    offsets = np.arange(4) - 1.5

    def make(
        f0=lambda m: pf.Quadratic(center=m),
        f1=lambda start: pf.Ball(8, center=start),
        f2=lambda p: pf.L1(center=p),
    ):
        return pf.Problem(
            "path:4",
            [f0(np.array([d, 0])) for d in offsets],
            [f1(start) for start in starts],
            [f2(np.array([0, d])) for d in offsets],
            x0=starts,
            alpha=0.2,
            gamma=0.3,
        )

    return make

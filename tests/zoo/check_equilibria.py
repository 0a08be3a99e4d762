import numpy as np
import pytest

from cyclic_dash.solvers.deterministic.equilibria import find_equilibria


def equilibria(specimen):
    model = specimen.model
    found = find_equilibria(model, model.p, model.start)
    assert (found.count, len(found.stable)) == (specimen.equilibria, specimen.stable)
    moves = np.linalg.pinv(specimen.jumps) @ specimen.jumps
    for x in (each.point for each in found.points):
        assert (x >= 0).all()
        assert (abs(specimen.drift(x)) <= 1e-12 * abs(specimen.jumps.T) @ specimen.rates(x)).all()
        offset = x - specimen.x0
        assert moves @ offset == pytest.approx(offset, abs=1e-12 * max(*x, *specimen.x0))


CHECKS = {equilibria: ()}

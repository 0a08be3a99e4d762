import numpy as np
import pytest


def drift_jacobian_and_laws(specimen):
    model, start = specimen.model, specimen.x0
    assert model.species == tuple(specimen.start)
    assert model.start == pytest.approx(start, rel=1e-15, abs=0)
    unit = start.max() or 1
    x = start + unit * np.random.default_rng(1).uniform(0.1, 0.3, len(start))
    drift = specimen.drift(x)
    assert model.drift(x, model.p) == pytest.approx(drift, abs=1e-13 * abs(drift).max())

    steps = 1e-6 * unit * np.eye(len(x))
    slopes = np.transpose([specimen.drift(x + h) - specimen.drift(x - h) for h in steps])
    slopes /= 2e-6 * unit
    assert model.jacobian(x, model.p) == pytest.approx(slopes, abs=1e-8 * abs(slopes).max())

    laws = model.conservation.laws
    assert not (specimen.jumps @ laws.T).any()
    assert len(laws) == len(x) - np.linalg.matrix_rank(specimen.jumps)


CHECKS = {drift_jacobian_and_laws: ()}

import numpy as np
import pytest

from cyclic_dash.solvers.continuation.diagram import Diagram
from cyclic_dash.solvers.continuation.family import survey
from cyclic_dash.solvers.continuation.work import finished


def diagram_of(model, name, window):
    diagram = Diagram(finished(survey(model, {name: window})))
    for _ in diagram.follow_equilibria():
        pass
    return diagram


def continuation(specimen):
    """From the specimen's own value of a parameter, or of a start if it has no parameters."""
    model = specimen.model
    name = specimen.branch[0] if specimen.branch else (*model.constants, *model.species)[0]
    own = (dict(zip(model.constants, model.p, strict=True)) | specimen.start)[name]
    branches = diagram_of(model, name, (own, 1.1 * own or 0.01)).branches
    ends = [(each, k) for each in branches for k in (0, -1) if each.values[k] == own]
    assert len(ends) == specimen.equilibria
    assert sum(each.stability[k] == "stable" for each, k in ends) == specimen.stable
    for x in (each.states[:, k] for each, k in ends):
        turnover = abs(specimen.jumps.T) @ specimen.rates(x)
        assert (abs(specimen.drift(x)) <= 1e-9 * turnover + 1e-14 * x.max()).all()
    if specimen.branch:
        _, window, folds, hopfs = specimen.branch
        diagram = diagram_of(model, name, window)
        for kind, expected in (("fold", folds), ("Hopf", hopfs)):
            found = np.array([each.value for each in diagram.distinct(kind)])
            assert found == pytest.approx(expected, rel=1e-9)


CHECKS = {continuation: ("epidemic",)}

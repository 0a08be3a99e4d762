"""Every solver over every specimen: it is right, or it declines with the reason.

A module `check_*.py` maps each of its CHECKS to the specimens that its solver must decline.
"""

from importlib import import_module
from pathlib import Path

import pytest

from cyclic_dash.solvers.needs import Declined
from tests.zoo.specimens import ZOO

CHECKS = {
    check: declined
    for path in sorted(Path(__file__).parent.glob("check_*.py"))
    for check, declined in import_module(f"tests.zoo.{path.stem}").CHECKS.items()
}


@pytest.mark.parametrize("specimen", ZOO, ids=lambda specimen: specimen.name)
@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.__name__)
def test_a_solver_is_right_or_declines(check, specimen):
    if specimen.name in CHECKS[check]:
        with pytest.raises(Declined, match=r"\w+ .*\."):
            check(specimen)
    else:
        check(specimen)

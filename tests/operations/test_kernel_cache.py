"""Kernels on disk are used again only for the same source on the same processor."""

import subprocess
import sys

from cyclic_dash.web.pages import PAGES
from cyclic_dash.web.warm_up import other_jobs, warm_up
from tests.support.server import UNPRIVILEGED, environment

RATES = """
from cyclic_dash.solvers.kernels.compile import inline
from constants import SCALE
@inline
def rate(x):
    return {factor} * SCALE * x
"""
PROGRAM = """
from cyclic_dash.solvers.kernels.compile import kernel
from rates import rate
def solver(model):
    @kernel
    def solve(x):
        return model(x)
    return solve
solve = solver(rate)
print(solve(1), "loaded" if solve.stats.cache_hits else "compiled")
"""


def test_a_kernel_is_compiled_afresh_for_other_source_or_another_processor(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    kernels = tmp_path / "kernels"

    def outcome(factor, scale=1, **variables):
        (tmp_path / "constants.py").write_text(f"SCALE = {scale}")
        (tmp_path / "rates.py").write_text(RATES.format(factor=factor))
        variables = environment() | {"NUMBA_CACHE_DIR": str(kernels), **variables}
        variables.pop("NUMBA_CACHE_LOCATOR_CLASSES", None)
        command = [*UNPRIVILEGED, sys.executable, "-B", tmp_path / "program.py"]
        return subprocess.check_output(command, env=variables, text=True).strip()

    assert outcome(2) == "2 compiled"
    # As in a read-only container.
    (folder,) = kernels.iterdir()
    folder.chmod(0o500)
    assert outcome(2) == "2 loaded"
    folder.chmod(0o700)
    assert outcome(3) == "3 compiled"
    assert outcome(3, scale=5) == "15 compiled"
    assert outcome(3, NUMBA_CPU_NAME="generic") == "3 compiled"


def test_compiling_ahead_visits_each_view():
    assert list(warm_up([PAGES[""]])) == ["Simplex: The replicator–mutator equations"]


def test_compiling_ahead_covers_methods_that_no_page_opens_with():
    assert ("period", "sde") in {(job.study, job.params.get("method")) for job in other_jobs()}

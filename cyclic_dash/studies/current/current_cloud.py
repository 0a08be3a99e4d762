"""A short film of many replicas in their stationary state."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cyclic_dash.solvers.stochastic.lanes import LANES, rounds
from cyclic_dash.solvers.stochastic.sampling import Samples
from cyclic_dash.studies.current.params import AnyModel
from cyclic_dash.studies.current.simulation import Plan, check_plans, langevin_applies
from cyclic_dash.studies.params import Seed
from cyclic_dash.studies.study import Answer, Status, Study

REPLICAS = 3 * LANES
FRAMES = 160
# A film that needs more exact events than this comes from the Langevin equation, if that applies.
MOST_EVENTS = 3e8


class CloudParams(AnyModel):
    seed: Seed = 1

    def plan(self) -> Plan:
        system = self.system()
        plan = Plan(system, "ssa", REPLICAS, system.moment * FRAMES, self.seed, FRAMES)
        costly = plan.expected_steps > MOST_EVENTS and langevin_applies(system)
        return replace(plan, method="sde") if costly else plan

    def check(self) -> None:
        check_plans(self.plan())


def run(params: CloudParams) -> Iterator[Answer]:
    """Where each of many replicas is at equal steps of time, and how far it has turned."""
    plan = params.plan()
    summary = {"method": plan.method, "replicas": REPLICAS, "died_out": None}
    yield Answer(summary, status="running", progress=0)
    samples = plan.start()
    assert isinstance(samples, Samples)
    for progress in rounds([samples]):
        yield Answer(summary, status="running", progress=progress)
    angles = plan.angles(samples)
    gone = np.isnan(angles)
    x_a, x_b = np.where(
        gone, np.nan, samples.counts()[..., :2].transpose(2, 0, 1) / plan.system.size
    )
    cloud = {
        "replica": np.repeat(np.arange(REPLICAS, dtype=np.int16), len(plan.times)),
        "t": np.tile(plan.times, REPLICAS),
        "x_A": x_a.ravel(),
        "x_B": x_b.ravel(),
        "angle": angles.ravel(),
    }
    died = int(gone[:, -1].sum())
    status: Status = "extinction" if died == REPLICAS else "done"
    yield Answer(summary | {"died_out": died}, {"cloud": cloud}, status)


STUDY = Study("current-cloud", CloudParams, run)

"""One path of the Moran process, the mean of many, and the ODE (Mobilia 2010, figs. 5 to 7)."""

from collections.abc import Iterator

import numpy as np

from cyclic_dash.models.counts import whole_counts
from cyclic_dash.models.games import IMITATION, cyclic_payoff, imitation_constants
from cyclic_dash.models.model import Array
from cyclic_dash.models.papers import MORAN
from cyclic_dash.solvers.deterministic.ode import State, follow
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.stochastic.estimates import mean_and_error
from cyclic_dash.solvers.stochastic.gillespie import exact
from cyclic_dash.solvers.stochastic.lanes import rounds, whole_batches
from cyclic_dash.solvers.stochastic.process import Process
from cyclic_dash.solvers.stochastic.sampling import Samples
from cyclic_dash.studies.common import Duration, Start, by_species
from cyclic_dash.studies.limits import EVENTS, SAMPLES
from cyclic_dash.studies.model.recording import Replicas
from cyclic_dash.studies.quasi_cycles.moran import CLAMPED, Moran
from cyclic_dash.studies.study import Answer, Study


class PathsParams(Moran):
    replicas: Replicas = 200
    start: Start = (0.45, 0.22, 0.33)
    t_end: Duration = 120

    def check(self) -> None:
        numbers = 3 * whole_batches(self.replicas) * len(self.sample_times())
        SAMPLES.enforce(numbers, "replicas", "Use fewer, or lower t_end.")
        EVENTS.enforce(self.events(self.replicas, self.t_end), "N", "Lower N, replicas or t_end.")

    def sample_times(self) -> Array:
        count = int(np.clip(8 * self.eigenvalue().imag * self.t_end, 400, 3000))
        return np.linspace(0, self.t_end, count + 1)


def run(params: PathsParams) -> Iterator[Answer]:
    """One path of the Moran process, the mean of many and the ODE, all from the same start."""
    start, times = whole_counts(params.start, params.N), params.sample_times()
    # The same ODE as the Moran process has, and the simplex study has compiled it already.
    p = imitation_constants(cyclic_payoff(params.epsilon), params.mu)
    orbit = follow(IMITATION, p, State.of(start / params.N), times, tolerance=1e-8)
    tables = {"ode": {"t": orbit.times, **by_species(orbit.densities)}}
    yield Answer({"final": None, "absorbed": 0}, tables, "running", progress=0)

    process = Process(MORAN, params.constants, params.N, exact)
    samples = Samples(process, start, streams(params.seed, whole_batches(params.replicas)), times)
    for progress in rounds([samples]):
        shares = samples.counts()[: params.replicas] / params.N
        mean, error = mean_and_error(shares)
        t = times[: len(mean)]
        tables = {
            **tables,
            "path": {"t": t, **by_species(shares[0].T)},
            "mean": {"t": t, **by_species(mean.T), **by_species(error.T, "stderr ")},
        }
        absorbed = int(np.isinf(samples.batches["due"]).ravel()[: params.replicas].sum())
        notes = [CLAMPED] * bool(samples.batches["clamps"].any())
        if absorbed:
            notes.append(f"{absorbed} of {params.replicas} populations were absorbed in a corner.")
        if not orbit.complete:
            notes.append("The ODE reached its budget of steps, and ends early.")
        summary = {"final": mean[-1].tolist() if progress == 1 else None, "absorbed": absorbed}
        yield Answer(summary, tables, "running" if progress < 1 else "done", tuple(notes), progress)


STUDY = Study("moran-paths", PathsParams, run)

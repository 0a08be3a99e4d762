"""The stationary fluctuations of one share in the Moran process (Mobilia 2010, section 4.1)."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Annotated

from cyclic_dash.models.counts import whole_counts
from cyclic_dash.models.model import Array
from cyclic_dash.models.papers import MORAN
from cyclic_dash.models.simplex import CENTRE, triangular_grid
from cyclic_dash.solvers.markov.backward import modes_of
from cyclic_dash.solvers.markov.chain import Chain, build_chain
from cyclic_dash.solvers.markov.master import stationary
from cyclic_dash.solvers.stochastic.gillespie import exact
from cyclic_dash.solvers.stochastic.lanes import whole_batches
from cyclic_dash.solvers.stochastic.linear_noise import LinearNoise, linear_noise
from cyclic_dash.solvers.stochastic.process import Process
from cyclic_dash.studies.fields import Choice
from cyclic_dash.studies.limits import EVENTS, SAMPLES, check_simplex_states
from cyclic_dash.studies.model.population import methods
from cyclic_dash.studies.model.recording import UNKNOWN, Recording, Records, Replicas, Tempo
from cyclic_dash.studies.quasi_cycles.moran import CLAMPED, Moran
from cyclic_dash.studies.study import Answer, Status, Study

METHODS = methods("ssa", "master", "lna")
# The linear theory's Gaussian spills out of the triangle from about this variance on.
WIDEST_LINEAR = 0.01


class QuasiCycleParams(Moran):
    method: Annotated[str, Choice("Method", METHODS)] = "ssa"
    replicas: Replicas = 200
    records: Records = 4

    def unused(self) -> Collection[str]:
        return () if self.method == "ssa" else ("replicas", "records", "seed")

    def check(self) -> None:
        self.check_work([self])

    def check_work(self, points: "list[QuasiCycleParams]") -> None:
        if self.method == "master":
            check_simplex_states(max(each.N for each in points))
        elif self.method == "ssa":
            longest = max(each.tempo().length for each in points)
            SAMPLES.enforce(3 * whole_batches(self.replicas) * longest, "replicas", "Use fewer.")
            durations = ((each, each.tempo().duration(self.records)) for each in points)
            work = sum(each.events(self.replicas, duration) for each, duration in durations)
            EVENTS.enforce(work, "N", "Lower N, replicas or records.")

    def tempo(self) -> Tempo:
        root = self.eigenvalue()
        # Near the Hopf point it is noise, not λ, that makes the radius forget.
        forgetting = abs(root.real) + math.sqrt(abs(self.epsilon - 1) / self.N) + 2 / self.N
        # A start at the centre must also grow out from it, if it repels.
        warm_up = (5 + math.log(self.N) * (root.real > 0)) / forgetting
        # Beyond the Hopf point the peak is as wide as the phase diffuses, which falls as 1/N.
        return Tempo(root, max(-root.real, 10 / self.N), warm_up)


def run(params: QuasiCycleParams) -> Iterator[Answer]:
    """The variance, power spectrum and autocovariance of one share in the Moran process."""
    if reason := no_answer(params):
        yield reason
    elif params.method == "ssa":
        yield from simulate(params)
    elif params.method == "master":
        yield _answer(params, "running", progress=0)
        chain, probabilities, notes = stationary_state(params)
        yield _answer(params, "running", progress=0.3)
        modes = modes_of(chain, probabilities, chain.states[0] / params.N, abs(params.eigenvalue()))
        yield replace(_with_eigenvalue(params, params.tempo().curves(modes)), notes=notes)
    else:
        answer = _with_eigenvalue(params, params.tempo().curves(linear_theory(params).of(0)))
        note = (
            "The linear theory is only a rough guide here: the fluctuations that it predicts are "
            "not small beside the triangle. Raise N, or move away from the Hopf point."
        )
        yield replace(answer, notes=(note,) * (answer.summary["variance"] > WIDEST_LINEAR))


def no_answer(params: QuasiCycleParams) -> Answer | None:
    """Why the method has nothing to say at these values, if so."""
    growth = params.eigenvalue().real
    if params.method == "lna" and growth >= 0:
        note = (
            f"The linear theory needs a centre that attracts, which takes μ > (ε − 1)/18 = "
            f"{(params.epsilon - 1) / 18:.4g}. Simulation and the master equation still apply."
        )
        return replace(_answer(params, "out of range"), notes=(note,))
    if params.method != "lna" and params.mu == 0:
        note = (
            "Without mutation the population is absorbed in a corner in the end, so it has no "
            "stationary fluctuations."
        )
        return replace(_answer(params, "extinction"), notes=(note,))
    return None


def linear_theory(params: Moran) -> LinearNoise:
    return linear_noise(MORAN, params.constants, params.N, CENTRE)


def stationary_state(params: Moran) -> tuple[Chain, Array, tuple[str, ...]]:
    """The chain, its stationary distribution, and a note if clamped rates matter to that."""
    chain = build_chain(MORAN, params.constants, params.N, triangular_grid(params.N))
    probabilities = stationary(chain)
    clamped = (MORAN.rate_table(chain.states / params.N, params.constants) < 0).any(axis=0)
    return chain, probabilities, (CLAMPED,) * bool(probabilities @ clamped > 1e-6)


def _answer(params: QuasiCycleParams, status: Status, progress: float = 1) -> Answer:
    return _with_eigenvalue(params, Answer(UNKNOWN, status=status, progress=progress))


def _with_eigenvalue(params: QuasiCycleParams, answer: Answer) -> Answer:
    root = params.eigenvalue()
    summary = {**answer.summary, "growth_rate": root.real, "frequency": root.imag}
    return replace(answer, summary=summary)


def simulate(params: QuasiCycleParams) -> Iterator[Answer]:
    process, start = (
        Process(MORAN, params.constants, params.N, exact),
        whole_counts(CENTRE, params.N),
    )
    # By symmetry the mean is exactly a third.
    recording = Recording(process, params.tempo(), start, 0, 1 / params.N, 1 / 3)
    for each in recording.answers(params.replicas, params.records, params.seed):
        notes = (CLAMPED,) * recording.clamped + each.notes
        yield _with_eigenvalue(params, replace(each, notes=notes))


STUDY = Study("quasi-cycles", QuasiCycleParams, run)

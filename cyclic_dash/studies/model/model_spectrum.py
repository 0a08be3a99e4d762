"""The stationary fluctuations of any model: linear noise, or simulation."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np

from cyclic_dash.solvers.deterministic.attractors import Attractor
from cyclic_dash.solvers.needs import Declined, dimensions
from cyclic_dash.solvers.stochastic.lanes import whole_batches
from cyclic_dash.solvers.stochastic.linear_noise import SOLVER, SpeciesNoise, linear_noise
from cyclic_dash.solvers.stochastic.methods import SIMULATIONS, work_in_unit_time
from cyclic_dash.solvers.stochastic.oscillator import Oscillator
from cyclic_dash.studies.common import idle_with
from cyclic_dash.studies.fields import Choice, Name
from cyclic_dash.studies.limits import SAMPLES, enforce_work
from cyclic_dash.studies.model.failures import CLAMPED, FAILURES
from cyclic_dash.studies.model.model_period import attractor_from_start
from cyclic_dash.studies.model.population import Simulated, methods
from cyclic_dash.studies.model.portrait import meanwhile
from cyclic_dash.studies.model.recording import UNKNOWN, Recording, Records, Replicas, Tempo
from cyclic_dash.studies.study import Answer, Study

# The linear theory's Gaussian reaches zero from a spread of about this share of the mean on.
WIDEST_LINEAR = 0.3
# No start is waited out for longer than this many radians of the mode that is shown.
LONGEST_WARM_UP = 5000


class SpectrumParams(Simulated):
    species: Annotated[str, Name("Species", "The first")] = ""
    method: Annotated[str, Choice("Method", methods("lna", *SIMULATIONS))] = "lna"
    replicas: Replicas = 64
    records: Records = 4

    def check(self) -> None:
        self.require(self.method, dimensions(1))
        self.species_index(self.species, "species")

    def choices(self) -> Mapping[str, Sequence[str]]:
        return {"species": self.network().species}

    def unused(self) -> Collection[str]:
        return idle_with(self.method, "replicas", "records")


def run(params: SpectrumParams) -> Iterator[Answer]:
    """The variance, power spectrum and autocovariance of one species of any model."""
    model, s = params.network(), params.species_index(params.species, "species")
    attractor = yield from meanwhile(attractor_from_start(model), UNKNOWN, (0, 0))
    known = {"species": model.species[s], "attractor": attractor.kind}
    try:
        for each in (_linear if params.method == "lna" else _simulated)(params, attractor, s):
            yield replace(each, summary={**each.summary, **known})
    except FAILURES as failure:
        yield Answer({**UNKNOWN, **known}, status="out of range", notes=(str(failure),))


def _noise(params: SpectrumParams, attractor: Attractor, s: int) -> SpeciesNoise:
    if attractor.kind != "fixed point" or not attractor.state:
        raise Declined(f"{SOLVER} needs an ODE that comes to rest, and this one does not.")
    model = params.network()
    noise = linear_noise(model, model.p, params.N, attractor.state.densities)
    return SpeciesNoise(noise, noise.link[s] * params.N * params.per_individual()[s])


def _tempo_at_rest(noise: SpeciesNoise) -> Tempo:
    """The mode that is shown is the one at the peak, or else the one with most of the variance."""
    roots, shapes = np.linalg.eig(noise.noise.jacobian)
    shares = abs(
        noise.weights @ shapes * (np.linalg.pinv(shapes) @ noise.noise.covariance @ noise.weights)
    )
    peak = noise.peak()
    root = complex(roots[abs(roots - 1j * peak).argmin() if peak else shares.argmax()])
    root = complex(root.real, abs(root.imag))
    root *= max((peak or 0) / abs(root), 1)
    slowest = float(-roots.real[shares >= 1e-3 * shares.max()].max())
    return Tempo(root, slowest, min(5 / slowest, LONGEST_WARM_UP / abs(root)))


def _linear(params: SpectrumParams, attractor: Attractor, s: int) -> Iterator[Answer]:
    noise = _noise(params, attractor, s)
    mean = noise.noise.point[s] * params.N * params.per_individual()[s]
    note = (
        "The linear theory is only a rough guide here: the fluctuations that it predicts are not "
        "small beside the mean. Raise N."
    )
    wide = math.sqrt(noise.variance) > WIDEST_LINEAR * mean
    yield replace(_tempo_at_rest(noise).curves(noise), notes=(note,) * bool(wide))


def _simulated(params: SpectrumParams, attractor: Attractor, s: int) -> Iterator[Answer]:
    model = params.network()
    if attractor.kind not in ("fixed point", "limit cycle"):
        raise Declined(
            "A stationary spectrum needs an ODE that settles on a fixed point or a limit cycle."
        )
    near = Oscillator(model, model.p, attractor)
    if near.cycles:
        frequency = 2 * math.pi / near.duration
        wait = min(5 / near.relaxation_rate(params.N), LONGEST_WARM_UP / frequency)
        tempo = Tempo(1j * frequency, frequency / 10, max(wait, 3 * near.duration))
    else:
        tempo = _tempo_at_rest(_noise(params, attractor, s))
    spacing = {"tolerance": params.tolerance, "sampled": tempo.step}
    duration, lanes = tempo.duration(params.records), whole_batches(params.replicas)
    process = SIMULATIONS[params.method].process(
        model, model.p, params.N, near.orbit, 200 * tempo.step, **spacing
    )
    SAMPLES.enforce(lanes * tempo.length * len(model.species) / 4, "replicas", "Use fewer.")
    enforce_work(
        work_in_unit_time(process, near.orbit) * duration * lanes, params.method, "records"
    )
    recording = Recording(process, tempo, near.start(params.N), s, params.per_individual()[s])
    for each in recording.answers(params.replicas, params.records, params.seed):
        if recording.absorbed:
            note = "A run ended where nothing happens, so there is no stationary spectrum. Raise N."
            yield Answer(UNKNOWN, status="extinction", notes=(note,))
            return
        yield replace(each, notes=each.notes + (CLAMPED,) * recording.clamped)


STUDY = Study("model-spectrum", SpectrumParams, run)

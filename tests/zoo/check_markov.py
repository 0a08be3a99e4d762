"""The master equation, beside one that is built state by state from the specimen's Python."""

from functools import cache

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import expm
from scipy.sparse.linalg import expm_multiply, spsolve

from cyclic_dash.solvers.deterministic.ode import finish
from cyclic_dash.solvers.markov.backward import mean_exit_time, modes_of
from cyclic_dash.solvers.markov.long_run import long_run
from cyclic_dash.solvers.markov.reachable import StateSpace
from cyclic_dash.solvers.markov.transient import evolve

LIMIT = 8000
# The largest count in the plain equation, where the model has none of its own.
CEILING = {"immigration and death": 80, "explosion": 300, "thermostat": 80, "Schlögl": 160}
CEILING |= {"nanomolar switch": 84, "predator and prey": 70, "Brusselator": 70}
CEILING |= {"chaotic food chain": (16, 11, 42)}
LATER_CEILING = CEILING | {"Brusselator": 130}
# Their tails would take the plain equation too long to cover.
SHORTER = {"predator and prey": 0.1, "Brusselator": 0.1, "chaotic food chain": 0.03}


def start_of(specimen):
    return np.rint(specimen.x0 * specimen.size).astype(int)


def space_of(specimen):
    return StateSpace(specimen.model, specimen.model.p, specimen.size, LIMIT)


@cache
def plain_equation(specimen, ceiling):
    """The states, with the start first, and the generator. It turns back at the ceiling."""
    states, entries = [tuple(start_of(specimen).tolist())], []
    index = {states[0]: 0}
    for row, state in enumerate(states):
        targets = map(tuple, (state + specimen.jumps).tolist())
        for target, rate in zip(targets, specimen.propensities(state), strict=True):
            if rate > 0 and np.less_equal(target, ceiling).all():
                if index.setdefault(target, len(states)) == len(states):
                    states.append(target)
                entries += [(rate, row, index[target]), (-rate, row, row)]
    rates, *places = zip(*entries, strict=True)
    return np.transpose(states), sparse.csr_array((rates, places), (len(states),) * 2)


def moments(states, weights):
    probabilities = abs(weights) / weights.sum()
    mean = states @ probabilities
    return mean, np.sqrt((states - mean[:, None]) ** 2 @ probabilities)


def distribution_over_time(specimen):
    end = specimen.duration * SHORTER.get(specimen.name, 1)
    *_, found = evolve(space_of(specimen), start_of(specimen), np.linspace(0, end, 3))
    states, generator = plain_equation(specimen, CEILING.get(specimen.name, np.inf))
    p = np.eye(1, states.shape[1])[0]
    half = expm(generator.toarray() * end / 2) if len(p) < 500 else None
    for mean, sd in zip(found.mean.T, found.sd.T, strict=True):
        assert np.array([mean, sd]) == pytest.approx(np.array(moments(states, p)), abs=2e-6)
        p = expm_multiply(generator.T * end / 2, p) if half is None else p @ half
    assert found.latest.lost < 1e-8


def distribution_in_the_long_run(specimen):
    found = finish(long_run(space_of(specimen), start_of(specimen)))
    states, generator = plain_equation(specimen, LATER_CEILING.get(specimen.name, np.inf))
    live = generator.diagonal() < 0
    first = np.eye(1, len(live))[0]
    if live.all():
        # The first state's balance follows from the rest, and gives way to the total.
        p = spsolve(sparse.hstack([np.ones((len(live), 1)), generator[:, 1:]], "csr").T, first)
    else:
        p = spsolve(-generator[live][:, live].T, first[live]) @ generator[live] * ~live
    mean, sd = moments(states, p)
    within = {"rel": 1e-7 if found.distribution.lost < 1e-12 else 1e-6, "abs": 1e-6}
    assert found.distribution.mean == pytest.approx(mean, **within)
    assert found.distribution.sd == pytest.approx(sd, **within)
    assert found.absorbed == pytest.approx(0 if live.all() else 1)
    assert any("nothing happens" in note for note in found.notes) == (not live.all())
    if live.all() and found.distribution.lost < 1e-12:
        _same_spectrum(found, states[-1] - mean[-1], generator, p, 3 / specimen.duration)


def _same_spectrum(found, deviations, generator, p, frequency):
    chain = found.chain
    modes = modes_of(chain, found.distribution.probabilities, chain.states[-1], frequency)
    response = spsolve(1j * frequency * sparse.eye_array(len(p)) - generator, deviations)
    assert modes.variance == pytest.approx(p @ deviations**2, rel=1e-6)
    assert modes.spectrum(frequency) == pytest.approx(2 * (p * deviations @ response).real, 1e-5)


def time_to_leave_the_first_states(specimen):
    start, space = start_of(specimen), space_of(specimen)
    chain = space.chain(space.grown(start[:, None], 25))
    index = {tuple(state): k for k, state in enumerate(chain.states.T)}
    generator = np.zeros((len(index), len(index) + 1))
    for state, row in index.items():
        for jump, rate in zip(specimen.jumps, specimen.propensities(state), strict=True):
            generator[row, [row, index.get(tuple(state + jump), -1)]] += -rate, rate
    trapped = not generator.diagonal().all()
    time = np.inf if trapped else np.linalg.solve(generator[:, :-1], -np.ones(len(index)))[0]
    assert mean_exit_time(chain, 0, len(index) // 2) == pytest.approx(time, rel=1e-7)


CHECKS = {
    distribution_over_time: ("Oregonator", "twenty stages"),
    distribution_in_the_long_run: (
        *("explosion", "predator and prey"),
        *("Oregonator", "chaotic food chain", "twenty stages"),
    ),
    time_to_leave_the_first_states: (),
}

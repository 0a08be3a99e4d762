"""The master equation and linear noise on typed models, beside closed forms."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

from cyclic_dash.models.firing import Breakdown
from cyclic_dash.models.library import TEXTS
from cyclic_dash.models.text import read_model
from cyclic_dash.solvers.deterministic.ode import finish
from cyclic_dash.solvers.markov.backward import modes_of
from cyclic_dash.solvers.markov.currents import Current
from cyclic_dash.solvers.markov.edge_chain import invasion
from cyclic_dash.solvers.markov.fokker_planck import discretise
from cyclic_dash.solvers.markov.long_run import long_run
from cyclic_dash.solvers.markov.reachable import StateSpace
from cyclic_dash.solvers.markov.transient import evolve
from cyclic_dash.solvers.needs import Declined
from cyclic_dash.solvers.stochastic.linear_noise import linear_noise
from cyclic_dash.solvers.stochastic.sectors import LEADER

BRUSSELATOR = "-> X; 1; 2X + Y -> 3X; X^2*Y; X -> Y; 1.5*X; X -> ; X"


def space_of(text, size=1, limit=50_000):
    model = read_model(text)
    return StateSpace(model, model.p, size, limit)


def at_time(text, start, time, **space):
    *_, last = evolve(space_of(text, **space), np.array(start), np.array([time]))
    return last.latest


def in_the_end(text, start, **space):
    return finish(long_run(space_of(text, **space), np.array(start)))


def test_the_window_follows_a_population_past_more_states_than_it_can_hold():
    found = at_time("-> X; 4000; X -> ; X", [0], 2, limit=2000)
    mean = 4000 * (1 - math.exp(-2))
    assert (*found.mean, *found.sd) == pytest.approx((mean, math.sqrt(mean)), rel=1e-8)
    assert 0 < found.lost < 1e-7


def test_a_billion_fast_events_do_not_hold_up_a_slow_one():
    found = at_time("A -> B; 1e7*A; B -> A; 1e7*B; B -> ; B", [40, 0], 2)
    chances = expm(2 * np.array([[-1e7, 1e7], [1e7, -1e7 - 1]]))[0]
    assert found.mean == pytest.approx(40 * chances, abs=1e-6)
    assert found.sd == pytest.approx(np.sqrt(40 * chances * (1 - chances)), abs=1e-6)


def test_two_individuals_spread_evenly_round_64_species():
    ring = "\n".join(f"S{k} -> S{(k + 1) % 64}; S{k}" for k in range(64))
    found = in_the_end(ring, [2] + [0] * 63).distribution
    assert found.states.shape == (64, 64 * 65 / 2)
    assert found.sd == pytest.approx(math.sqrt(2 * 63) / 64)


def test_a_typed_model_has_the_period_of_the_papers():
    found = in_the_end(TEXTS["yang"], [86, 85, 85], size=256)
    assert found.period(LEADER) == pytest.approx(15.1866489, abs=1e-7)


def test_a_symmetric_model_whose_states_are_not_keeps_to_its_own():
    found = in_the_end("2A -> 2B; A; 2B -> 2C; B; 2C -> 2A; C", [3, 0, 0])
    assert found.distribution.mean == pytest.approx([1 + 2 / 4, 6 / 8, 6 / 8])


def test_each_ending_has_its_chance_and_leaves_no_period():
    found = in_the_end("A + B -> 2A; 2*A*B; A + B -> 2B; A*B", [1, 9])
    assert found.distribution.mean[0] == pytest.approx(10 * (1 - 1 / 2) / (1 - 2**-10))
    assert (found.classes, len(found.notes)) == (2, 2)
    with pytest.raises(Declined, match="no period"):
        found.period(LEADER)


def test_a_population_that_dies_at_once_or_lasts_for_ages_says_so():
    found = in_the_end("X -> 2X; 2*X; X -> ; X + X^2", [2], size=2000)
    assert found.absorbed == pytest.approx(1 / 4, rel=0.01)
    assert "lingers" in found.notes[-1]


def test_a_negative_rate_is_named_only_where_the_population_goes():
    for solve in (in_the_end, lambda text, start: at_time(text, start, 30)):
        with pytest.raises(Breakdown, match=r"“feed” is negative \(-0.5\) where X = 4"):
            solve("feed: -> X; 3.5 - X; X -> ; X", [0])
        solve("feed: -> X; 1 - X/40.5; X -> ; X", [0])


def test_too_many_events_or_dimensions_are_declined_before_the_work():
    with pytest.raises(Declined, match="Lower N"):
        at_time(BRUSSELATOR, [10**6] * 2, 20, size=10**6)
    with pytest.raises(Declined, match="time"):
        space_of("-> X; time")


@pytest.mark.parametrize("species", [2, 4])
def test_the_harmonics_of_a_symmetric_model_add_up_to_its_autocovariance(species):
    ring = "\n".join(f"S{k} -> S{(k + 1) % species}; S{k}" for k in range(species))
    found = in_the_end(ring, [8] + [0] * (species - 1))
    modes = modes_of(found.chain, found.distribution.probabilities, found.chain.states[1], 1)
    stays = expm(0.7 * (np.roll(np.eye(species), 1, axis=1) - np.eye(species)))[0, 0]
    assert modes.autocovariance(0.7) == pytest.approx(8 * (stays - 1 / species) / species)


def test_the_stream_function_of_long_one_way_jumps_is_their_flux_round_each_point():
    """The first two species are tied together, so the plane is that of the first and third."""
    text = "A -> B; A/2; B -> A; B; -> 3C; A; 2A + C -> 2B; A*C/9; C -> ; C"
    found = in_the_end(text, [6, 0, 0])
    current = Current(found.chain, found.distribution.probabilities)
    assert abs(current.divergence()).max() < 1e-12
    for level in np.array([0.3, 0.6]) * current.omega([3.5, 6.5]) / (2 * np.pi):
        assert current.streamlines(level)
    corners = [(x + 0.5, y + 0.5) for x in range(6) for y in range(20)]
    fluxes = [current.omega(np.array(corner)) / (2 * np.pi) for corner in corners]
    assert current.strength == pytest.approx(np.abs(fluxes).max())


def test_grids_and_edges_decline_what_they_cannot_do():
    model, cells = read_model(BRUSSELATOR), np.indices((3, 3)).reshape(2, -1)
    with pytest.raises(Declined, match="nothing undoes “-> X”"):
        discretise(read_model("-> X; 1; 2X -> ; X"), (), 10, cells[:1], cells[:1] + 0.5, 1)
    with pytest.raises(Declined, match="turn one of a pair"):
        invasion(model, (), 10)
    with pytest.raises(Declined, match="both can last"):
        invasion(read_model("A -> B; max(A - B, 0); B -> A; max(B - A, 0)"), (), 9)


def test_the_brusselator_has_its_variance_and_peak_in_any_unit_of_time():
    # S ∝ (5ω² + 2)/((1 − ω²)² + ω²/4), which is largest where 5ω⁴ + 4ω² = 17/2.
    peak = math.sqrt((math.sqrt(186) - 4) / 10)
    for pace in (1e-9, 1, 1e9):
        text = f"-> X; k; 2X + Y -> 3X; k*X^2*Y; X -> Y; k*1.5*X; X -> ; k*X; k = {pace}"
        noise = linear_noise(read_model(text), (pace,), 1000, [1, 1.5]).of(0)
        assert (noise.variance, noise.peak() / pace) == pytest.approx((0.007, peak), rel=1e-7)

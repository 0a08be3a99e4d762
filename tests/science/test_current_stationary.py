"""Stationary densities and currents, from the master equation and the Fokker–Planck equation."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import cyclic_dash
from cyclic_dash.solvers.markov.chain import build_chain
from cyclic_dash.solvers.markov.currents import Current, contours
from cyclic_dash.solvers.markov.master import stationary
from cyclic_dash.studies.current.stationary import on_grid
from cyclic_dash.studies.current.systems import FixedPoint, Ring, RockPaperScissors
from cyclic_dash.studies.params import Refusal


def run(**given):
    return cyclic_dash.run("current", **given)


def master_current(system, states=None):
    states = system.cells(1 / system.size, 0) if states is None else states
    chain = build_chain(system.model, system.constants, system.size, states)
    return Current(chain, stationary(chain))


def signed_area(x, y):
    return (x[:-1] * y[1:] - x[1:] * y[:-1]).sum() / 2


@pytest.mark.parametrize(
    "solve",
    [
        lambda: master_current(FixedPoint(2.1, 0.5, 2.5, 0.9, (-0.6, 0), 120)),
        lambda: master_current(RockPaperScissors(0.5, 1e-3, 48, "noisy")),
        lambda: on_grid(Ring(0.5, 20, 0, 5000), 1 / 32).current,
        # Cells far wider than the ring is thick, where central differences go negative.
        lambda: on_grid(Ring(0.5, 20, 0, 20_000), 1 / 12).current,
    ],
)
def test_the_density_is_positive_and_its_current_has_no_divergence(solve):
    current = solve()
    assert current.probabilities.min() > 0
    assert current.probabilities.sum() == pytest.approx(1)
    assert abs(current.divergence() / current.flux.sum(axis=0)).max() < 1e-10
    assert current.strength > 1e-3


def test_there_is_no_current_at_detailed_balance():
    # Without predation the jumps meet Kolmogorov's criterion exactly.
    current = master_current(FixedPoint(2.1, 0.5, 2.5, 0.9, (-0.9, -0.9), 120))
    assert abs(current.vectors()).max() < 1e-12 * current.flux.max()
    result = run(model="fixed-point", r1=0, p=0, N=120)
    assert (result.summary["omega"], result.summary["vortex_flux"]) == (0, 0)
    assert not len(result.tables["streamlines"]["line"])


def test_equal_noises_leave_only_eddies():
    result = run(p1=10, p2=10, K=3000)
    assert result.summary["omega"] == 0
    assert set(result.tables["streamlines"]["turns"]) == {0}


def test_the_fokker_planck_scheme_is_of_second_order():
    system = Ring(0.5, 20, 0, 5000)
    coarse, middle, fine = (on_grid(system, 1 / cells).omega for cells in (20, 40, 80))
    assert math.log2((coarse - middle) / (middle - fine)) == pytest.approx(2, abs=0.1)


def test_the_ring_turns_as_the_conserved_angle_says_and_not_as_the_polar_one():
    result = run(method="fokker-planck")
    omega = result.summary["omega"]
    assert omega == pytest.approx(-1.2617, abs=1e-3)
    assert omega == pytest.approx(run(method="conserved").summary["omega"], abs=1e-3)
    assert abs(omega - run(method="polar").summary["omega"]) > 100 * result.summary["grid_error"]

    table, lines = result.tables["density"], result.tables["streamlines"]
    area = np.diff(np.unique(table["x_A"])).min() ** 2
    x, y = table["x_A"] - 1, table["x_B"] - 1
    turning = (x * table["current_B"] - y * table["current_A"]) / np.maximum(x**2 + y**2, area)
    assert table["density"].sum() * area == pytest.approx(1, abs=1e-4)
    assert turning.sum() * area == pytest.approx(omega, rel=0.03)
    assert len(set(lines["line"][lines["turns"] == -1])) == 5
    assert not (lines["turns"] == 1).any()


def test_the_patch_tends_to_its_linear_theory_as_one_over_n():
    def omega(**given):
        return run(model="fixed-point", **given).summary["omega"]

    linear = omega(method="lna")
    gaps = [omega(method="fokker-planck", N=size) - linear for size in (2000, 4000, 1e9)]
    assert gaps[0] / gaps[1] == pytest.approx(2, rel=0.1)
    assert gaps[2] == pytest.approx(0, abs=2e-5)
    assert omega(method="master", N=600) == pytest.approx(
        omega(method="fokker-planck", N=600), rel=0.01
    )


def test_the_window_of_states_loses_nothing():
    system = FixedPoint(2.1, 0.5, 2.5, 0.9, (-0.6, 0), 240)
    whole = RockPaperScissors(0.5, 0.1, 240, "minimal").cells(1, 0)
    whole = whole[:, (whole[:2] > 0).all(axis=0)]
    assert system.cells(1 / 240, 0).shape[1] < 0.7 * whole.shape[1]
    expected = master_current(system, whole).omega(system.pivot)
    assert master_current(system).omega(system.pivot) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    "given",
    [{"N": 64, "mu": "1/216"}, {"N": 30, "mu": 0.1, "scheme": "noisy"}, {"N": 9, "mu": 1e-12}],
)
def test_one_turn_of_the_current_takes_the_period(given):
    period = cyclic_dash.run("period", method="master", **given).summary["period"]
    assert 2 * math.pi / run(model="rps", **given).summary["omega"] == pytest.approx(
        period, rel=1e-9
    )


def test_the_stream_function_is_the_flux_round_a_point():
    system = RockPaperScissors(0.5, 0.1, 100, "minimal")
    current = master_current(system)
    (loop,) = current.streamlines(current.strength / 2)
    assert signed_area(*loop) > 0
    for place in loop.T[::25]:
        # One triangle of the lattice on either side of the line brackets its level.
        nearby = [
            current.omega(np.floor(place) + offset)
            for offset in np.mgrid[-1:3, -1:3].reshape(2, -1).T + 0.3
        ]
        assert min(nearby) < math.pi * current.strength < max(nearby)


@given(arrays(float, (6, 5), elements=st.sampled_from([0.0, 1.0])))
def test_contours_close_and_keep_the_high_ground_on_their_left(inner):
    loops = contours(np.pad(inner, 1), 0.5)
    assert all((loop[:, 0] == loop[:, -1]).all() for loop in loops)
    # A lone point's diamond has half a cell's area, and each contour is half a cell out at most.
    enclosed = sum(signed_area(*loop) for loop in loops)
    assert inner.sum() / 2 <= enclosed <= 2 * inner.sum()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"model": "fixed-point", "r1": 0.3}, "r1: this makes the death rate .* negative"),
        ({"model": "fixed-point", "r2": -1}, "r2: this makes the predation rate .* negative"),
        ({"model": "fixed-point", "c": 1}, "c: the species coexist stably only if"),
        ({"model": "fixed-point", "d": 5}, "d: both species die out"),
        ({"model": "fixed-point", "N": 10}, "N: .* Use N of 18 or more"),
        ({"model": "fixed-point", "N": 1e5}, "N: .* use method=fokker-planck"),
        ({"model": "fixed-point", "method": "polar"}, "method: polar does not apply.*Try master"),
        ({"p1": -1}, "p1: "),
        ({"q": 1}, "q: "),
        ({"method": "lna"}, "method: .* no stable fixed point"),
        ({"method": "ssa"}, "K: this needs .* use method=sde"),
        ({"method": "sde", "t_end": 1e9}, "t_end: this needs"),
        ({"model": "rps", "mu": 0}, "mu: .* no unique stationary state"),
        ({"model": "rps", "method": "lna"}, "method: linear noise needs a stable centre"),
        ({"model": "rps", "method": "sde", "mu": 1e-9}, "method: .* Use method=ssa"),
        ({"model": "rps", "N": 2000}, "N: .* states in a master equation"),
    ],
)
def test_a_refusal_gives_its_reason(given, message):
    with pytest.raises(Refusal, match=message):
        run(**given)


def test_a_ring_that_is_too_thick_says_so():
    assert not run(method="conserved").notes
    assert "needs a larger K" in run(method="conserved", q=0.1).notes[0]
    assert "reaches an axis" in run(K=1000).notes[0]

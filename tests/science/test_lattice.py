"""The lattice's solver and its studies, against exact chains and closed forms."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse, stats

from cyclic_dash import run
from cyclic_dash.models.lattice import Contacts, Rule, invasion, mobile, starting_pattern
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.models.webs import Web
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.lattice import fixation
from cyclic_dash.solvers.lattice.attempts import Lattice
from cyclic_dash.solvers.lattice.moves import tabulate
from cyclic_dash.solvers.stochastic.lanes import rounds
from cyclic_dash.studies.lattice.fixation import wilson_interval
from cyclic_dash.studies.lattice.lattice_setup import Setup
from cyclic_dash.studies.lattice.patterns import alliances, wavelength
from cyclic_dash.studies.params import Refusal
from cyclic_dash.web.links import open_link
from cyclic_dash.web.pages.lattice import PAGE
from cyclic_dash.web.pages.lattice.webs import WEBS

START = (0.5, 0.3, 0.2)
EMPTY = 3


def invasions(a, b):
    """At the rates 0.4, 2 and 1, with two attempts for each site in an epoch."""
    yield (a, a), np.array([0.2, 1, 0.5])[a] * (b == (a + 2) % 3)


def swaps_fights_and_births(a, b):
    """With a swap rate of 1.5, and 2.5 attempts for each site in an epoch."""
    yield (b, a), np.full(len(a), 0.6)
    yield (a, EMPTY), 0.4 * ((a != EMPTY) & (b == (a + 2) % 3))
    yield (a, a), 0.4 * ((a != EMPTY) & (b == EMPTY))


# Too many distinct rates for bands, and three attempts for each site in an epoch.
FOUR = np.array([[0, 3, 0.2, 0], [0.5, 0, 1.1, 0.9], [0, 0.1, 0, 2.3], [1.7, 0, 0.6, 0]])
SQUARE = [(0, 1), (0, -1), (1, 0), (-1, 0)]
AROUND = {4: SQUARE, 6: [*SQUARE, (1, -1), (-1, 1)]}
AROUND[8] = [*AROUND[6], (1, 1), (-1, -1)]


def in_a_web_of_four(a, b):
    yield (a, a), FOUR[a, b] / 3


def exact_chain(size, kinds, events, contacts):
    """Every lattice, with shape (sites, lattices), and the matrix of one attempt."""
    numbers, places = np.arange(kinds ** (size**2)), kinds ** np.arange(size**2)
    cells = numbers // places[:, None] % kinds
    chances, targets = [], []
    for row, column in itertools.product(range(size), repeat=2):
        near = [(step, 1 - contacts.shortcuts) for step in AROUND[contacts.neighbours]]
        anywhere = itertools.product(range(size * bool(contacts.shortcuts)), repeat=2)
        far = [(step, contacts.shortcuts * len(near) / size**2) for step in anywhere]
        for (down, across), weight in near + far:
            i, j = row * size + column, (row + down) % size * size + (column + across) % size
            for (a, b), chance in events(cells[i], cells[j]):
                targets.append(numbers + (a - cells[i]) * places[i] + (b - cells[j]) * places[j])
                chances.append(weight * chance / (len(near) * size**2))
    sources = np.tile(numbers, len(targets))
    moves = sparse.csr_array((np.concatenate(chances), (np.concatenate(targets), sources)))
    moves.eliminate_zeros()
    return cells, moves + sparse.diags_array(1 - moves.sum(axis=0))


@pytest.mark.parametrize(
    ("rule", "size", "kinds", "events", "per_epoch", "contacts"),
    [
        (invasion(Web.cycle((0.4, 2, 1))), 3, 3, invasions, 18, Contacts()),
        (invasion(Web.cycle((0.4, 2, 1))), 3, 3, invasions, 18, Contacts(6)),
        (mobile(Web.cycle(), 1.5), 2, 4, swaps_fights_and_births, 10, Contacts()),
        (invasion(Web.of("ABCD", FOUR)), 2, 4, in_a_web_of_four, 12, Contacts(8, 0.3)),
    ],
    ids=["invasion", "six neighbours", "mobile", "a web with shortcuts"],
)
def test_who_wins_and_when_follow_the_exact_chain(rule, size, kinds, events, per_epoch, contacts):
    cells, attempt = exact_chain(size, kinds, events, contacts)
    start = START if rule.species == 3 else (0.4, 0.3, 0.2, 0.1)
    chances = np.array([*start, 0])[cells].prod(axis=0)
    present = np.array([(cells == species).any(axis=0) for species in range(len(start))])
    pattern, count = starting_pattern("random", size, start, contacts), 200_000
    trials = fixation.Trials(tabulate(rule, size, contacts), streams(1, count), pattern, start, 8)
    assert list(rounds([trials]))[-1] == 1
    fates = trials.fates()

    for epoch in range(9):
        exact = np.append(
            (present & (present.sum(axis=0) == 1)) @ chances, ~present.all(axis=0) @ chances
        )
        won = [(fates["winner"] == s) & (fates["fixed"] <= epoch) for s in range(len(start))]
        found = np.mean([*won, (fates["lost"] >= 0) & (fates["lost"] <= epoch)], axis=1)
        assert (abs(found - exact) <= 4 * np.sqrt(exact * (1 - exact) / count)).all()
        for _ in range(per_epoch):
            chances = attempt @ chances


@pytest.mark.parametrize("axis", [0, 1])
def test_swaps_diffuse_a_stripe_at_a_quarter_of_the_mobility(axis):
    size, mobility, epochs = 250, 1e-3, 20
    swaps = Rule(Web.cycle(), mobile(Web.cycle(), mobility * size**2 / 2).reactions[:16])
    stripe = np.indices((size, size))[axis] < size // 2
    lattice = Lattice(
        tabulate(swaps, size, Contacts()), np.uint64(1), stripe.astype(np.uint8).ravel()
    )
    lattice.advance_to(epochs * lattice.moves.per_epoch)
    before, after = (np.fft.fft(each.mean(axis=1 - axis))[1] for each in (stripe, lattice.grid))
    decay = np.exp(-mobility / 4 * (2 * np.pi) ** 2 * epochs)
    # The mode's noise is at most that of independent sites, ½·size⁻¹ for each of them.
    assert abs(after - decay * before) < 3 * 0.5
    assert lattice.shares()[1] == 0.5


setups = st.builds(
    Setup,
    rule=st.sampled_from(["invasion", "mobile"]),
    size=st.integers(5, 40),
    rates=st.tuples(st.sampled_from([0, 0.3, 7]), st.floats(0.001, 3), st.just(1)),
    mobility=st.sampled_from([0, 1e-4, 0.01]),
    start=st.sampled_from([START, (0.3, 0.7, 0), (0, 0.1, 0.9)]),
    pattern=st.sampled_from(["random", "sectors", "droplet"]),
    neighbours=st.sampled_from([4, 6, 8]),
    shortcuts=st.sampled_from([0, 0.2, 1]),
    seed=st.integers(0, 2**53 - 1),
)


@settings(max_examples=40)
@given(setups, st.lists(st.integers(0, 3000), max_size=5))
def test_a_run_is_the_same_wherever_it_is_interrupted(setup, stops):
    whole, pieces = setup.new_lattice(), setup.new_lattice()
    absent = whole.shares() == 0
    whole.advance_to(3000)
    for stop in [*sorted(stops), 3000]:
        pieces.advance_to(stop)
    assert (whole.cells == pieces.cells).all()
    assert whole.shares() == pytest.approx(np.bincount(whole.cells, minlength=4) / setup.size**2)
    assert not whole.shares()[absent][: -1 if setup.rule == "mobile" else None].any()


def test_the_starting_patterns_hold_their_shares():
    random, sectors, droplet = (
        Setup(size=200, start=START, pattern=name).new_lattice()
        for name in ("random", "sectors", "droplet")
    )
    assert random.shares() == pytest.approx([*START, 0], abs=4 * 0.5 / 200)
    assert sectors.shares().tolist() == [*START, 0]
    assert (sectors.grid != np.roll(sectors.grid, 1, 0)).mean() < 0.02
    assert droplet.shares()[1] == pytest.approx(0.3 * np.pi / 64, rel=0.15)
    assert not droplet.grid[:74].any()


def test_trials_do_not_depend_on_threads_or_turns_and_the_first_is_the_single_run(monkeypatch):
    values = {"size": 16, "start": START, "rates": "1,0.7,1.5", "epochs": 4000, "seed": 3}
    single = run("lattice", **values)
    first = run("fixation", **values, trials=1)
    assert (single.status, first.summary["wins"]) == ("extinction", single.summary["shares"])
    course = first.tables["course"]
    assert (course["undecided"] == (course["epoch"] < single.summary["epoch"])).all()

    # With one thread a batch takes several turns, which end in the middle of an epoch.
    monkeypatch.setenv("CYCLIC_DASH_THREADS", "1")
    few = run("fixation", **values, trials=2000).summary
    monkeypatch.setenv("CYCLIC_DASH_THREADS", "5")
    assert run("fixation", **values, trials=2000).summary == few
    swept = {name: value for name, value in values.items() if name != "size"}
    assert (
        run("fixation-sweep", **swept, sizes="16,6", trials=2000).summary["wins"][1] == few["wins"]
    )


def test_the_mean_time_is_withheld_while_any_trial_is_unfinished():
    cut = run("fixation", size=15, epochs=50, horizon=100, trials=200)
    assert cut.summary["time"] is None
    assert "outlast the horizon" in cut.notes[0]

    whole = run("fixation", size=10, epochs=20, horizon=10**6, trials=2000)
    row = {name: column[0] for name, column in whole.tables["outcome"].items()}
    assert sum(whole.summary["later_wins"]) == pytest.approx(whole.summary["undecided"])
    assert sum(row[f"{name} corrected"] for name in SPECIES) == pytest.approx(1)
    # The mean of a whole number is the sum of its tail.
    tail = run("fixation", size=10, epochs=200, trials=2000).tables["course"]["undecided"]
    assert tail.sum() <= whole.summary["time"] < tail.sum() + 200 * tail[-1] + 1e-9


@pytest.mark.parametrize("uneven", [{"rates": "1,1,0.5"}, {"start": "0.5,0.5,0"}])
def test_no_correction_is_offered_where_late_wins_are_uneven(uneven):
    assert np.isnan(run("fixation", **uneven, trials=5).tables["outcome"]["rock corrected"]).all()


@given(st.integers(1, 500).flatmap(lambda n: st.tuples(st.integers(0, n), st.just(n))))
def test_the_interval_is_wilsons(counts):
    expected = stats.binomtest(*counts).proportion_ci(method="wilson")
    assert wilson_interval(*counts) == pytest.approx(tuple(expected), abs=1e-7)


def test_the_wavelength_of_stripes_is_their_period():
    rows, columns = np.indices((120, 120))
    plain = Web.cycle(), Contacts()
    assert wavelength(np.random.default_rng(1).integers(0, 3, (120, 120)), *plain) is None
    assert wavelength(columns // 40, *plain) is None
    assert wavelength(columns // 10 % 3, *plain) == pytest.approx(30, rel=1e-4)
    assert wavelength((rows + columns) // 10 % 3, *plain) == pytest.approx(30 / 2**0.5, rel=1e-4)


def test_allies_are_those_who_share_their_ground_and_could_go_on_doing_so():
    ring = Web.of("ABCD", np.roll(np.eye(4), 1, axis=1))
    side, coin = (
        np.indices((128, 128))[0] // 64,
        np.random.default_rng(1).integers(0, 2, (128, 128)),
    )
    assert alliances(side + 2 * coin, ring) == [[0, 2], [1, 3]]
    assert alliances(2 * side + coin, ring) == []


def shown(title, epochs):
    """The study's run of a preset."""
    given = open_link(PAGE, next(each.query for each in WEBS if each.title == title)).given
    values = PAGE.views[0].params.read(given)
    return run("lattice", **{k: getattr(values, k) for k in Setup.fields()}, epochs=epochs)


def test_the_presets_show_what_their_names_say():
    assert len(shown("Spirals inside spirals", 400).summary["survivors"]) == 5
    assert shown("Two neutral pairs", 200).summary["alliances"] == [["A", "C"], ["B", "D"]]
    assert shown("Rival alliances", 900).summary["alliances"] == [[*"ACE"], [*"BDF"]]
    assert len(shown("Bacteria on a dish", 1200).summary["survivors"]) == 3
    assert len(shown("The same, stirred", 1200).summary["survivors"]) == 1
    assert np.ptp(shown("All in step", 200).tables["shares"]["rock"][100:]) > 0.5


def test_spirals_grow_as_the_root_of_the_mobility_until_a_species_is_lost():
    small, large = (
        run("lattice", rule="mobile", size=300, mobility=each, epochs=250).summary["wavelength"]
        for each in (2e-5, 8e-5)
    )
    # Less than twice, because births spread a species too.
    assert 1.4 < large / small < 2.2
    sweep = run(
        "fixation-sweep", rule="mobile", sizes=50, mobilities="3e-5,3e-3", epochs="", trials=16
    )
    assert sweep.summary["lost"] == [0, 1]


@pytest.mark.parametrize(
    ("study", "values", "culprit"),
    [
        ("lattice", {"size": 4}, "size"),
        ("lattice", {"size": 64.5}, "size"),
        ("lattice", {"rates": "1,-1,1"}, "rates"),
        ("lattice", {"rates": "0,0,0"}, "rates"),
        ("lattice", {"rates": "1,1"}, "rates"),
        ("lattice", {"start": "0.5,0.5,0.5"}, "start"),
        ("lattice", {"invasions": "0 1 0; 0 0 1"}, "invasions"),
        ("lattice", {"invasions": "0 1; -1 0"}, "invasions"),
        ("lattice", {"invasions": "0 1; 1 0", "start": "0.2,0.3,0.5"}, "start"),
        ("lattice", {"neighbours": 5}, "neighbours"),
        ("lattice", {"mobility": -1e-4}, "mobility"),
        ("lattice", {"size": 1024, "epochs": 1e9}, "epochs"),
        ("fixation", {"size": 1024, "trials": 1e6}, "trials"),
        ("fixation-sweep", {"sizes": "10,2000"}, "sizes"),
        ("pairs", {"start": "0.2,0.2,0.2,0.2,0.1,0.1"}, "start"),
        ("pairs", {"start": "0.25,0.25,0.25,0.25"}, "start"),
        ("pairs", {"rates": "100,1,1", "t_end": 1000}, "t_end"),
    ],
)
def test_nonsense_is_refused_by_name(study, values, culprit):
    with pytest.raises(Refusal, match=f"^{culprit}: "):
        run(study, **values)

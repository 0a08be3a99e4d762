"""What the payoffs alone say: who beats whom, and which mixtures are Nash equilibria or ESS."""

from collections.abc import Sequence

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies import wording
from cyclic_dash.studies.game.params import GameParams
from cyclic_dash.web import figures
from cyclic_dash.web.diagram import cycles, diagram
from cyclic_dash.web.page import Content
from cyclic_dash.web.portraits import Flow

# Two mixtures that are nearer than this are the same.
SAME = 1e-7
MOST_ROWS = 60


def who_beats_whom(values: GameParams) -> Content:
    """One strategy beats another if it can invade it. Across populations, it is the best reply."""
    game, payoffs = values.game(), values.matrix()
    names = game.strategies
    if len(game.sizes) == 1:
        gains, title, verb = payoffs - payoffs.diagonal(), "Who beats whom", "can invade"
        gains[gains < 1e-12 * np.ptp(payoffs)] = 0
    else:
        gains, title, verb = np.zeros_like(payoffs), "Best replies", "is a best reply to"
        for own, other in (game.populations, game.populations[::-1]):
            block = np.ix_(own, other)
            gains[block] = payoffs[block] == payoffs[block].max(axis=0)
    longest = next((cycle for cycle in cycles(gains) if len(cycle) > 2), ())
    around = " → ".join(names[k] for k in (*longest, *longest[:1]))
    found = f"a cycle, {around}" if len(around) < 44 else f"a cycle of {len(longest)}"
    return diagram(
        names,
        gains,
        mark_cycles=bool(longest),
        describe=lambda i, j: f"{names[i]} {verb} {names[j]}",
        caption=f"{title}: {found}" if longest else title,
    )


def rest_points(flow: Flow, values: GameParams, total: int) -> Content:
    """The Nash equilibria, the other rest points, and any Nash equilibria that are not at rest."""
    tables, rests, nash = flow.answer.tables, flow.states("equilibria"), flow.states("nash")
    same = abs(rests[:, :, None] - nash[:, None]).max(axis=0) < SAME
    kinds = tables["equilibria"]["stability"].astype(object)
    model, p = values.population()
    moving = abs(model.drift(nash, p)).max(axis=0) > 1e-9 * (np.ptp(values.matrix()) + values.mu)
    # Best response rests at every Nash equilibrium, though its rates there are not zero.
    moving &= values.dynamic != "best-response" or bool(values.mu)
    rows = [
        (_in_words(flow.species, point), next(iter(kinds[at]), _motion(goes)), "yes", _yes(ess))
        for point, at, goes, ess in zip(nash.T, same.T, moving, tables["nash"]["ess"], strict=True)
    ][:MOST_ROWS]
    others = ~same.any(axis=1)
    rows += [
        (_in_words(flow.species, point), kind, "no", "no")
        for point, kind in zip(rests.T[others], kinds[others], strict=True)
    ]
    rows.sort(key=lambda row: row[1] == _motion(True))
    if total > len(kinds):
        rows.append((f"… of {total:,} rest points. Export has them all.", "", "", ""))
    return figures.table(("Mixture", "Stability", "Nash", "ESS"), rows)


def _motion(moving: bool) -> str:
    return "moves" if moving else "at rest"


def _yes(truth: bool) -> str:
    return "yes" if truth else "no"


def _in_words(names: Sequence[str], shares: Array) -> str:
    present = [(name, x) for name, x in zip(names, shares.tolist(), strict=True) if x > 0]
    if np.ptp([x for _, x in present]) > SAME:
        return wording.mixture(present)
    if len(present) == len(names) > 2:
        return f"all {len(names)} equally"
    return wording.listed([name for name, _ in present]) + " equally" * (present[0][1] < 1)


def equilibria_in_words(flow: Flow, *, isolated: bool) -> str:
    nash, ess = (len(flow.answer.summary[key]) for key in ("nash", "ess"))
    if nash == 1:
        return f"The one Nash equilibrium is {'an' if ess else 'not an'} ESS."
    verdict = {0: "none is an ESS", 1: "one is an ESS"}.get(ess, f"{ess} are ESS")
    return f"Of {f'{nash:,}' if isolated else 'a continuum of'} Nash equilibria, {verdict}."

"""Well-known games, as each view of the game page offers them."""

from urllib.parse import urlencode

from cyclic_dash.studies.game.params import LIZARD_SPOCK
from cyclic_dash.web.page import Preset


def _game(title: str, source: str, rows: dict[str, str], **more: str) -> Preset:
    header = " ".join(f'"{name}"' for name in ("", *rows))
    payoff = "; ".join([header, *(f'"{name}" {row}' for name, row in rows.items())])
    return Preset(title, source, urlencode({"payoff": payoff, **more}))


GALLERY = (
    Preset("With lizard and Spock", "five in a cycle", urlencode({"payoff": LIZARD_SPOCK})),
    _game(
        "Shapley's triangle",
        "Gaunersdorfer and Hofbauer 1995",
        {"rock": "0 -loss 1", "paper": "1 0 -loss", "scissors": "-loss 1 0"},
        values="loss=2",
    ),
    _game(
        "Stable, but no ESS",
        "Zeeman 1980",
        {"A": "0 6 -4", "B": "-3 0 5", "C": "-1 3 0"},
        start="0.3,0.5,0.2",
    ),
    _game(
        "Hawk and dove",
        "Maynard Smith 1982",
        {"hawk": "(V-C)/2 V", "dove": "0 V/2"},
        values="V=2, C=5",
    ),
    _game(
        "The repeated prisoner's dilemma",
        "Imhof et al. 2005",
        {
            "cooperator": "R S R",
            "defector": "T P P+(T-P)/rounds",
            "tit for tat": "R-cost P+(S-P)/rounds-cost R-cost",
        },
        values="R=3, S=0.1, T=5, P=1, rounds=10, cost=0.08",
        mu="0.001",
    ),
    _game(
        "Cooperators, defectors, loners",
        "Szabó and Hauert 2002",
        {"cooperator": "1 0 alone", "defector": "b 0 alone", "loner": "alone alone alone"},
        values="b=1.5, alone=0.3",
        mu="0.001",
    ),
    _game(
        "Side-blotched lizards",
        "after Sinervo and Lively 1996",
        {"orange": "1 win 1/win", "blue": "1/win 1 win", "yellow": "win 1/win 1"},
        values="win=1.3",
    ),
    _game(
        "A hypercycle of four",
        "Eigen and Schuster 1979",
        {"A": "0 0 0 k", "B": "1 0 0 0", "C": "0 1 0 0", "D": "0 0 1 0"},
        values="k=1",
        start="0.7,0.1,0.15,0.05",
    ),
    _game(
        "Two players in chaos",
        "Sato et al. 2002",
        {"rock": "tie -1 1", "paper": "1 tie -1", "scissors": "-1 1 tie"},
        opponent="[[-tie, 1, -1], [-1, -tie, 1], [1, -1, -tie]]",
        values="tie=0.5",
        start="0.5,0.01,0.49,0.5,0.25,0.25",
    ),
)

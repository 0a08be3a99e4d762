"""Food webs with something to show, as the live view offers them."""

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.studies.matrix import labelled
from cyclic_dash.web.links import link_by_name
from cyclic_dash.web.page import Preset


def _web(title: str, source: str, names: str, rates: ArrayLike, query: str) -> Preset:
    web = link_by_name("", {"invasions": labelled(names.split(), rates).text()}).partition("?")[2]
    return Preset(title, source, f"{query}&{web}")


def _ring(count: int, *steps: int) -> ArrayLike:
    """Each species invades those that are so many steps further round."""
    return np.sum([np.roll(np.eye(count), step, axis=1) for step in steps], axis=0)


# The toxin kills the sensitive, who outgrow the resistant, who outgrow the toxin's makers. The
# rates only illustrate that order.
_BACTERIA = "toxin resistant sensitive", np.array([[0, 0, 1], [0.25, 0, 0], [0, 0.5, 0]])
_DISH = "rule=mobile&mobility=0&size=256&speed=60&epochs=1200"

WEBS = (
    _web(
        "Spirals inside spirals",
        "Cheng et al. 2014",
        "rock paper scissors Spock lizard",
        _ring(5, 2, 4),
        "rule=mobile&mobility=3e-5&skip=400",
    ),
    _web(
        "Two neutral pairs",
        "Roman et al. 2012",
        "A B C D",
        _ring(4, 1),
        "rule=mobile&size=256&mobility=3e-5&skip=100",
    ),
    _web(
        "Rival alliances",
        "Brown and Pleimling 2017",
        "A B C D E F",
        _ring(6, 1, 2, 3),
        "rule=mobile&mobility=3e-6&skip=800&epochs=1000",
    ),
    _web("Bacteria on a dish", "Kerr et al. 2002", *_BACTERIA, f"{_DISH}&skip=300"),
    _web("The same, stirred", "Kerr et al. 2002", *_BACTERIA, f"{_DISH}&shortcuts=1"),
    Preset(
        "All in step",
        "Szabó et al. 2004",
        "rule=invasion&size=256&shortcuts=0.1&start=0.5,0.3,0.2&speed=20&skip=100&epochs=200",
    ),
)

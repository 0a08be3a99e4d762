"""Any list of species gets its own colours."""

import itertools
import math
import re

import pytest

from cyclic_dash.web.palette import COLOURS, species_colours, species_styles
from tests.support.server import CHECKOUT


def test_rock_paper_and_scissors_keep_their_colours_in_any_case_and_order():
    colours = species_colours(["Spock", "SCISSORS", "lizard", "Rock", "rock"])
    assert [COLOURS.index(each) for each in colours.values()] == [1, 2, 3, 0, 4]


def test_no_two_of_sixty_four_species_are_drawn_alike():
    styles = species_styles([*(f"X{k}" for k in range(63)), "paper"])
    assert len({tuple(each.values()) for each in styles.values()}) == 64


@pytest.mark.parametrize("theme", [0, 1], ids=["light", "dark"])
def test_each_theme_has_twelve_colours_that_are_far_apart(theme):
    css = (CHECKOUT / "assets/theme.css").read_text("utf-8").split("}")[theme]
    codes = dict(re.findall(r"(--species-\d+): #(\w{6});", css))
    assert [f"var({name})" for name in codes] == list(COLOURS)
    pairs = itertools.combinations(map(bytes.fromhex, codes.values()), 2)
    assert min(math.dist(*pair) for pair in pairs) > 60

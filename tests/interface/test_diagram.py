import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from cyclic_dash.web.diagram import clicked_pair, cycles, diagram
from cyclic_dash.web.page import Click
from cyclic_dash.web.scenes import encode

webs = st.integers(2, 12).flatmap(
    lambda n: arrays(float, (n, n), elements=st.sampled_from([0, 0, -1, 1e-9, 2]))
)


@settings(max_examples=25)
@given(webs)
def test_the_cycles_cover_just_the_arrows_that_lead_back(weights):
    count = len(weights)
    arrows = (weights > 0) & ~np.eye(count, dtype=bool)
    reaches = np.linalg.matrix_power(arrows + np.eye(count), count) > 0
    covered = np.zeros_like(arrows)
    for cycle in cycles(weights):
        covered[cycle, np.roll(cycle, -1)] = True
    assert (covered == arrows & reaches.T).all()


@settings(max_examples=10)
@given(webs)
def test_every_pair_can_be_clicked_and_an_arrow_gives_its_direction(weights):
    count = len(weights)
    names = [f"<{k}>" for k in range(count)]
    figure = diagram(names, weights, sizes=weights[0], clickable=True, labelled=True)
    assert b"<0>" not in encode(figure)
    clicks = [Click("web", custom=list(each)) for each in figure["data"][-1]["customdata"]]
    expected = ((weights > 0) | (weights.T <= 0)) & ~np.eye(count, dtype=bool)
    assert {clicked_pair(each, count) for each in clicks} == set(map(tuple, np.argwhere(expected)))
    assert clicked_pair(Click("web", custom=[0, count]), count) is None

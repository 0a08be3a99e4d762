"""A result that a paper prints, and how to compute it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple
from urllib.parse import parse_qsl

from cyclic_dash.studies.study import Answer

Paper = Literal["yang", "mobilia", "merckens", "jaramillo", "russell"]
# The value computed here, in words, and whether it bears the paper out.
Reading = tuple[str, bool]


class Citation(NamedTuple):
    authors: str
    title: str


PAPERS: dict[Paper, Citation] = {
    "yang": Citation("Yang et al. (2017)", "Demographic noise slows down cycles of dominance"),
    "mobilia": Citation(
        "Mobilia (2010)", "Oscillatory dynamics in rock–paper–scissors games with mutations"
    ),
    "merckens": Citation(
        "Merckens et al. (2009)", "The dynamics of a spatial cyclic competition system"
    ),
    "jaramillo": Citation(
        "Jaramillo et al. (2023)", "Dynamics of a linearly-perturbed May–Leonard competition model"
    ),
    "russell": Citation(
        "Russell and Blythe (2013)",
        "Macroscopically-observable probability currents in finite populations",
    ),
}


@dataclass(frozen=True)
class Claim:
    paper: Paper
    # "Fig. 2", "Eq. 17" or "Section 4".
    where: str
    subject: str
    printed: str
    # The name of the study that computes it.
    study: str
    # The study's parameters, as in a link. A claim should take a second or two at most.
    query: str
    # Takes the study's last answer.
    read: Callable[[Answer], Reading]
    # Opens the figure live.
    link: str
    # Given only where the values differ: why, and the independent check that decides it.
    difference: str = ""

    @property
    def given(self) -> dict[str, str]:
        return dict(parse_qsl(self.query))

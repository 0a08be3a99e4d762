"""What the papers print, and how to compute each of those things. Each module lists CLAIMS."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from cyclic_dash.studies.study import Answer, Study

Paper = Literal["yang", "mobilia", "merckens", "jaramillo", "russell"]


@dataclass(frozen=True)
class Claim:
    paper: Paper
    # "Fig. 2", "Eq. 17" or "Section 4".
    where: str
    subject: str
    printed: str
    study: Study[Any]
    # The study's parameters, as in a link. A claim should take a second or two at most.
    query: str
    # From the study's last answer: the value computed here, and whether it bears the paper out.
    read: Callable[[Answer], tuple[str, bool]]
    # Opens the figure live.
    link: str
    # Given only where the values differ: why, and the independent check that decides it.
    difference: str = ""

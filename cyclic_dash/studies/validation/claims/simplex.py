"""The regimes of the replicator–mutator equations."""

from functools import partial

from cyclic_dash.studies import wording
from cyclic_dash.studies.study import Answer
from cyclic_dash.studies.validation.claim import Claim, Paper, Reading


def _attractor(printed: str, answer: Answer) -> Reading:
    kind, period = answer.summary["attractor"], answer.summary["period"]
    return kind + (f", period {wording.number(period, 4)}" if period else ""), kind == printed


def _regime(paper: Paper, where: str, values: str, query: str, printed: str) -> Claim:
    subject, read = f"The attractor at {values}", partial(_attractor, printed)
    return Claim(paper, where, subject, printed, "simplex", query, read, f"./?{query}")


_FIGURE_ONE = "epsilon=1.225&start=0.25,0.4,0.35&t_end=300"
CLAIMS = (
    _regime("mobilia", "Fig. 1", "ε = 1.225, μ = 0", f"{_FIGURE_ONE}&mu=0", "heteroclinic cycle"),
    _regime("mobilia", "Fig. 1", "ε = 1.225, μ = 0.001", f"{_FIGURE_ONE}&mu=0.001", "limit cycle"),
    _regime("mobilia", "Fig. 1", "ε = 1.225, μ = 0.01", f"{_FIGURE_ONE}&mu=0.01", "limit cycle"),
    _regime("mobilia", "Fig. 1", "ε = 1.225, μ = 0.02", f"{_FIGURE_ONE}&mu=0.02", "fixed point"),
    _regime("mobilia", "Fig. 2", "ε = 1, μ = 0", "epsilon=1&mu=0", "neutral orbit"),
    _regime("yang", "Fig. 1a", "β = 1/2, μ = 1/216", "epsilon=1.5&mu=1/216", "limit cycle"),
    _regime("yang", "Fig. 1b", "β = 1/2, μ = 5/198", "epsilon=1.5&mu=5/198", "limit cycle"),
)

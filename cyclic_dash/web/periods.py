"""What noise does to one cycle's period: its histogram, and its sentence."""

from cyclic_dash.solvers.stochastic.methods import SIMULATIONS
from cyclic_dash.studies import wording
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures
from cyclic_dash.web.figures import INK
from cyclic_dash.web.page import Content


def cycle_times(answer: Answer, method: str) -> Content:
    if method not in SIMULATIONS:
        return figures.blank("Only a simulation times single cycles.")
    bins = answer.tables.get("cycle times")
    if not bins or not len(bins["cycles"]):
        return figures.blank("No cycle was timed." if answer.final else "Simulating…")
    shapes, labels = [], []
    if ode_period := answer.summary["ode_period"]:
        shapes.append(figures.upright(ode_period, colour=INK, dash="solid"))
        labels.append(figures.label(ode_period, 1, "ODE", yref="paper", yanchor="bottom"))
    return figures.figure(
        [figures.bars(bins["from"], bins["to"], bins["cycles"])],
        xaxis=figures.axis("cycle time"),
        yaxis=figures.axis("cycles"),
        shapes=shapes,
        annotations=labels,
    )


def finding(answer: Answer, method: str, at: str) -> str:
    """`at` opens the sentence."""
    period, error, ode = (answer.summary[name] for name in ("period", "stderr", "ode_period"))
    if period is None:
        outcomes = {
            "running": "the cycle is being timed…",
            "extinction": "the population is absorbed in a corner, so it has no period.",
            "no cycle": "there is no cycle to time.",
        }
        return f"{at} {outcomes.get(answer.status, 'this method gives no period.')}"
    shown = wording.measured(period, error)
    if method == "ode":
        return f"{at} the ODE's limit cycle has period {shown}."
    if ode is None:
        return f"{at} the ODE has no cycle, yet noise turns the population once in {shown}."
    ratio, against = period / ode, f"{shown} against the ODE's {wording.number(ode, 4)}"
    if abs(period - ode) <= 2 * (error or 0):
        return f"{at} noise makes no measurable difference to the period: {against}."
    change = f"{ratio:,.1f}×" if ratio > 1.5 else f"{wording.number(100 * abs(ratio - 1), 2)}%"
    return f"{at} noise makes this cycle {change} {'slower' if ratio > 1 else 'faster'}: {against}."

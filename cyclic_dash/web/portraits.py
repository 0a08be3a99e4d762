"""What `studies.model.portrait` finds, drawn for any species: over time, and in their own space."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import to_plane
from cyclic_dash.solvers.deterministic.resting import ON_A_BOUNDARY
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import eigenvalues_of, shares_of
from cyclic_dash.studies.fields import Choice
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.figures import INK, MUTED, Trace
from cyclic_dash.web.markup import plain
from cyclic_dash.web.page import Content
from cyclic_dash.web.palette import species_colours

# From states of shape (species, ...) to places or velocities of shape (coordinates, ...).
Map = Callable[[Array], Array]
Scale = Annotated[str, Choice("Time series", {"linear": "Linear", "log": "Logarithmic"})]
MOST_NAMED_IN_A_SENTENCE = 4
_MARGINS = np.array([-0.02, 0.02])


@dataclass(frozen=True)
class Flow:
    """An answer with the tables `orbit` and `equilibria`, and perhaps `cycle` and `orbit K`."""

    answer: Answer
    species: Sequence[str]
    # What the tables call the species, if that differs.
    columns: Sequence[str] = ()

    def states(self, table: str, prefix: str = "") -> Array:
        return shares_of(self.answer.tables[table], prefix, species=self.columns or self.species)

    @property
    def times(self) -> Array:
        return self.answer.tables["orbit"]["t"]

    @property
    def orbits(self) -> list[Array]:
        """The earlier ones, and then the latest."""
        earlier = [name for name in self.answer.tables if name.startswith("orbit ")]
        return [self.states(name) for name in (*earlier, "orbit")]

    def heights(self, scale: str) -> Array:
        return self.states("orbit", "log10 " if scale == "log" else "")

    def series(self, scale: str, what: str, *, lowest: float = -1, **style: Any) -> Content:
        """`what` is "share", or else the axis's title. A logarithmic axis reaches 10^`lowest`."""
        heights = self.heights(scale)
        if scale == "log":
            # The heights are logarithms already, since a heteroclinic orbit goes far below 1e-308.
            lowest = float(heights[np.isfinite(heights)].min(initial=lowest))
            span = (1.04 * lowest, -0.02 * lowest) if what == "share" else ()
            up = figures.axis(f"log₁₀ {what}", span=span)
        else:
            up = figures.axis(what, span=(0, 1.01) if what == "share" else (), rangemode="tozero")
        lines = figures.species_lines(self.times, heights, species=self.species, **style)
        end = self.answer.summary.get("t_end") or self.times[-1]
        return figures.figure(lines, xaxis=figures.axis("time", span=(0, end)), yaxis=up)

    def tracks(self, scale: str, portrait: str, place: Map | None) -> dict[str, Any]:
        """The extras of assets/widgets/play.mjs, for a portrait and for the panel `series`."""
        colours = species_colours(self.species).values()
        tracks = [
            {"panel": "series", "colour": colour, "x": self.times, "y": height}
            for colour, height in zip(colours, self.heights(scale), strict=True)
        ]
        if place:
            x, y = place(self.states("orbit"))
            tracks.insert(0, {"panel": portrait, "colour": INK, "x": x, "y": y})
        return {"duration": self.times[-1], "tracks": tracks}

    def traces(self, place: Map) -> list[Trace]:
        """The orbits and their starts, the cycle and the equilibria, in 2-D or 3-D."""
        *earlier, latest = orbits = self.orbits
        solid = len(place(latest[:, :1])) == 3

        def placed(trace: Trace, states: Array) -> Trace:
            axes = dict(zip("xyz", place(states).astype(np.float32), strict=False))
            if solid and "marker" in trace:
                # WebGL's markers are larger than those of a flat plot, and its lines finer.
                trace["marker"]["size"] *= 0.4
            elif solid:
                trace["line"]["width"] *= 2
            return trace | axes | ({"type": "scatter3d"} if solid else {})

        traces = [placed(figures.line([], [], "orbit", width=1.5), latest)]
        if earlier:
            faint = figures.line([], [], colour=MUTED, width=1.2)
            traces.insert(0, placed(faint, figures.joined(earlier)))
        if "lines of rest" in self.answer.tables:
            ends = self.states("lines of rest")
            lines = figures.joined(np.split(ends, ends.shape[1] // 2, axis=1))
            traces.insert(0, placed(figures.line([], [], "at rest", colour=MUTED, width=5), lines))
        if "cycle" in self.answer.tables:
            bold = figures.line([], [], self.answer.summary["attractor"], width=4)
            traces.append(placed(bold, self.states("cycle")))
        starts = np.hstack([each[:, :1] for each in orbits])
        traces.append(placed(figures.points([], [], colour=INK, size=8, symbol="square"), starts))
        if table := self.answer.tables.get("equilibria"):
            rests, kinds = self.states("equilibria"), table["stability"]
            eigenvalues = eigenvalues_of(table).reshape(-1, len(kinds)) if len(kinds) else rests
            marks = figures.equilibria(
                place(rests)[:2], rests, eigenvalues, kinds, species=self.species
            )
            traces += [placed(each, rests[:, kinds == each["name"]]) for each in marks]
        return traces

    def triangle(self, velocity: Map | None, total: float = 1, caption: str = "") -> Content:
        """For three species with a fixed total. The velocity is a function of their shares."""
        under = []
        if velocity:
            speed = ternary.shading(lambda shares: np.hypot(*to_plane(velocity(shares))), "speed")
            under = [*speed, ternary.flow(velocity)]
        traces = self.traces(lambda states: to_plane(states / total))
        return ternary.ternary([*under, *traces], species=self.species, caption=caption)

    def line(self, velocity: Map, span: Sequence[float], caption: str = "") -> Content:
        """The first species' rate of change against itself, where it fixes the state."""
        x = np.linspace(span[0], span[1], 300)[None]
        marks = self.traces(lambda states: np.vstack([states[0], 0 * states[0]]))
        return figures.figure(
            [figures.line(x[0], velocity(x)[0], colour=figures.SERIES[3]), *marks],
            caption=caption,
            xaxis=figures.axis(self.species[0], span=(np.ptp(span) * _MARGINS + span).tolist()),
            yaxis=figures.axis("rate of change", zeroline=True, zerolinecolor=MUTED),
        )

    def plane(
        self,
        chosen: Sequence[int],
        velocity: Map | None,
        caption: str = "",
        spans: Array | None = None,
    ) -> Content:
        """For any two species. The velocity is a function of those two, if they fix the state."""
        spans = self.spans(chosen) if spans is None else spans
        under = [_streamlines(velocity, spans)] if velocity else []
        across, up = (
            figures.axis(self.species[k], span=span) for k, span in zip(chosen, spans, strict=True)
        )
        traces = [*under, *self.traces(lambda states: states[list(chosen)])]
        return figures.figure(traces, caption=caption, xaxis=across, yaxis=up)

    def space(self, chosen: Sequence[int], caption: str = "") -> Content:
        axes = {
            f"{axis}axis": {"title": {"text": plain(self.species[k])}, "range": span, "nticks": 4}
            for axis, k, span in zip("xyz", chosen, self.spans(chosen).tolist(), strict=True)
        }
        camera = {"eye": {"x": 1.5, "y": -1.5, "z": 0.8}, "center": {"z": -0.2}}
        return figures.figure(
            self.traces(lambda states: states[list(chosen)]),
            caption=caption,
            scene={**axes, "aspectmode": "cube", "camera": camera},
            margin={"l": 0, "r": 0, "b": 0},
        )

    def spans(self, chosen: Sequence[int]) -> Array:
        """For each chosen species, a range that holds the orbits and the equilibria near them."""
        tables = [name for name in ("cycle", "equilibria") if name in self.answer.tables]
        seen = np.hstack(self.orbits)[list(chosen)]
        reach = 10 * abs(seen).max(axis=1, keepdims=True, initial=0)
        for states in (self.states(name)[list(chosen)] for name in tables):
            seen = np.hstack([seen, states[:, ((abs(states) <= reach) | (reach == 0)).all(axis=0)]])
        low, high = np.nanmin(seen, axis=1, initial=np.inf), np.nanmax(seen, axis=1, initial=0)
        low = np.where((low > 0) & ((low < 0.6 * high) | (low >= high)), 0, low)
        high = np.where(high > low, high, low + 1)
        return np.column_stack([low - 0.03 * (high - low), high + 0.08 * (high - low)])

    def fate(self, *, shares: bool = False) -> str:
        """The long run, in a sentence."""
        if not self.answer.final:
            return "The orbit's long run is being worked out…"
        summary = self.answer.summary
        period = summary["period"] and wording.number(summary["period"], 4)
        match summary["attractor"]:
            case "limit cycle":
                return f"The orbit settles on a limit cycle of period {period}."
            case "neutral orbit" if period:
                return f"The orbit is neutral: it closes on itself, with period {period}."
            case "neutral orbit":
                return "The orbit is neutral: it wanders for ever, neither settling nor chaotic."
            case "heteroclinic cycle":
                slower = "each turn takes longer than the last"
                return f"The orbit approaches a heteroclinic cycle: {slower}."
            case "fixed point" if ON_A_BOUNDARY in self.answer.notes:
                between = "The start lies between two basins"
                return f"{between}, so the orbit runs into a saddle{self._rest(shares)}."
            case "fixed point":
                going = "comes to rest at" if self._arrived() else "is on its way to"
                return f"The orbit {going} a fixed point{self._rest(shares)}."
            case "chaotic":
                exponent = wording.measured(summary["lyapunov"], summary["lyapunov_stderr"])
                return f"The orbit is chaotic: its largest Lyapunov exponent is {exponent}."
            case "unbounded":
                return "The orbit grows without bound."
        return "The orbit's attractor could not be told at these values."

    def _arrived(self) -> bool:
        orbit, rest = self.states("orbit"), np.array(self.answer.summary["rest_point"])
        return bool((abs(orbit[:, -1] - rest) <= 0.03 * abs(orbit).max(axis=1)).all())

    def _rest(self, shares: bool) -> str:
        rest = np.array(self.answer.summary["rest_point"])
        present = abs(rest) > 1e-15 * max(abs(rest).max(), abs(self.states("orbit")).max(initial=0))
        left = [(self.species[k], rest[k]) for k in np.flatnonzero(present).tolist()]
        if not left:
            return ", where nothing is left"
        if len(left) > MOST_NAMED_IN_A_SENTENCE:
            return f", where {'all' if present.all() else len(left)} of the {len(rest)} remain"
        if shares:
            return ": " + wording.mixture(left)
        amounts = ", ".join(f"{name} = {wording.number(x)}" for name, x in left)
        return f": {amounts}{'' if present.all() else ', and nothing else'}"


def _streamlines(velocity: Map, spans: Array, divisions: int = 13) -> Trace:
    """They are found on the unit square, so that each has the same length on the screen."""
    low, width = spans[:, :1], np.diff(spans)

    def heading(z: Array) -> Array:
        v = velocity(low + width * np.array([z.real, z.imag])) / width
        return figures.direction(v[0] + 1j * v[1])

    cells = (np.arange(divisions) + 0.7) / (divisions + 0.4)
    arrows = figures.streamlines(heading, np.add.outer(cells, 1j * cells).ravel(), 0.55 / divisions)
    x, y = (low + width * np.array([arrows["x"], arrows["y"]])).astype(np.float32)
    return arrows | {"x": x, "y": y, "opacity": 0.55}

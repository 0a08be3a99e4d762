"""The parameters of the studies of probability currents. Defaults are the paper's own."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Annotated

from cyclic_dash.solvers.stochastic.lanes import LANES
from cyclic_dash.studies.common import MUTATION_RATE, POPULATION, Beta, Scheme
from cyclic_dash.studies.current.systems import FixedPoint, Ring, RockPaperScissors, System
from cyclic_dash.studies.fields import Choice, Number
from cyclic_dash.studies.params import Params, Refusal, Seed
from cyclic_dash.theory.period_laws import hopf_mutation_rate

METHODS = {
    "master": "Master equation",
    "fokker-planck": "Fokker–Planck",
    "ssa": "Exact simulation",
    "sde": "Langevin",
    "lna": "Linear noise",
    "conserved": "Conserved angle",
    "polar": "Polar reduction",
    "polar-sde": "Polar Langevin",
    "kramers": "Kramers",
}
SIMULATIONS = ("ssa", "sde", "polar-sde")
# A fixed point with fewer of each species than this has no neighbourhood to turn in.
FEWEST_AT_REST = 5
# A page checks the same ring once for each of its methods, so its scales are worth keeping.
ring_of = lru_cache(maxsize=128)(Ring)

Size = Annotated[int, replace(POPULATION, slider=(32, 1024))]
Radius = Annotated[
    float,
    Number(
        "Ring's radius²", 0.05, 0.95, symbol="q", slider=(0.1, 0.9), help="At 1 it meets the axes."
    ),
]
Capacity = Annotated[
    int,
    Number("Carrying capacity", 100, 1e5, whole=True, symbol="K", slider=(1000, 20_000), log=True),
]


def _extra_noise(symbol: str, side: str, term: str) -> Number:
    added = f"{symbol}·{term} is added to every birth rate and every death rate."
    return Number(f"Noise on {side}'s side", 0, 100, symbol=symbol, slider=(0, 30), help=added)


def _quieter(symbol: str, species: str) -> Number:
    slows = f"It slows both the births and the deaths of {species}, and leaves the ODE alone."
    return Number(
        f"Less noise in {species}", -20, 20, symbol=symbol, slider=(-0.9, 0.25), help=slows
    )


def method_among(methods: Collection[str], help: str = "") -> Choice:
    return Choice("Method", {name: METHODS[name] for name in methods}, help=help)


class RingParams(Params):
    q: Radius = 0.5
    p1: Annotated[float, _extra_noise("p₁", "B", "x_A·x_B³")] = 20
    p2: Annotated[float, _extra_noise("p₂", "A", "x_A³·x_B")] = 0
    K: Capacity = 5000

    def ring(self) -> Ring:
        return ring_of(self.q, self.p1, self.p2, self.K)


class FixedPointParams(Params):
    r1: Annotated[float, _quieter("r₁", "A")] = -0.6
    r2: Annotated[float, _quieter("r₂", "B")] = 0
    a: Annotated[float, Number("Birth rate", 0.01, 20, symbol="a")] = 2.1
    d: Annotated[float, Number("Death rate", 0, 20, symbol="d")] = 0.5
    c: Annotated[float, Number("Cannibalism", 0.01, 20, symbol="c")] = 2.5
    p: Annotated[float, Number("Predation", 0, 20, symbol="p")] = 0.9
    N: Size = 1000

    def fixed_point(self) -> FixedPoint:
        """Raises Refusal unless the rates are rates, and the species coexist at a stable point."""
        if self.d > 1.99 * self.a:
            raise Refusal("d", f"both species die out unless d is below 2a = {2 * self.a:g}.")
        if self.c < 2.002 * self.p:
            raise Refusal(
                "c",
                f"the species coexist stably only if c is clearly above 2p = {2 * self.p:g}. "
                "Raise c or lower p.",
            )
        for name, r in (("r1", self.r1), ("r2", self.r2)):
            if not -self.p <= r <= self.d / 2:
                rate = f"death rate d − 2·{name}" if r > 0 else f"predation rate p + {name}"
                raise Refusal(
                    name,
                    f"this makes the {rate} negative. Keep {name} between −p = "
                    f"{0 - self.p:g} and d/2 = {self.d / 2:g}.",
                )
        system = FixedPoint(self.a, self.d, self.c, self.p, (self.r1, self.r2), self.N)
        if self.N * system.centre.min() < FEWEST_AT_REST:
            raise Refusal(
                "N",
                f"the fixed point needs {FEWEST_AT_REST} of each species, and as many empty sites. "
                f"Use N of {math.ceil(FEWEST_AT_REST / system.centre.min()):,} or more.",
            )
        return system


class RpsParams(Params):
    beta: Beta = 0.5
    mu: Annotated[float, replace(MUTATION_RATE, slider=(1e-5, 0.2))] = 1 / 216
    N: Size = 1000
    scheme: Scheme = "minimal"

    def rps(self) -> RockPaperScissors:
        if self.mu == 0:
            raise Refusal(
                "mu",
                "without mutation each corner absorbs the population, so there is no unique "
                "stationary state and no current. Use a positive mu.",
            )
        return RockPaperScissors(self.beta, self.mu, self.N, self.scheme)

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        return {"mu": {"Hopf": hopf_mutation_rate(self.beta)}}


PARAMS_OF: dict[str, type[Params]] = {
    "ring": RingParams,
    "fixed-point": FixedPointParams,
    "rps": RpsParams,
}


class AnyModel(RpsParams, FixedPointParams, RingParams):
    model: Annotated[
        str,
        Choice(
            "Model", {"ring": "Ring", "fixed-point": "Fixed point", "rps": "Rock–paper–scissors"}
        ),
    ] = "ring"

    def system(self) -> System:
        return {"ring": self.ring, "fixed-point": self.fixed_point, "rps": self.rps}[self.model]()

    def unused(self) -> Collection[str]:
        return AnyModel.fields().keys() - PARAMS_OF[self.model].fields().keys() - {"model"}


class SimulationEffort(Params):
    replicas: Annotated[
        int | None,
        Number(
            "Replicas",
            LANES,
            4096,
            whole=True,
            optional=True,
            help=f"Rounded up to a multiple of {LANES}. Left empty, it suits the cost.",
        ),
    ] = None
    t_end: Annotated[
        float | None,
        Number(
            "Time measured",
            0.01,
            1e15,
            optional=True,
            help="In each replica, after a warm-up. Left empty, it suits the model.",
        ),
    ] = None
    seed: Seed = 1

"""Whether relabelling each species as the next one leaves a model's rates unchanged.

Formulas are compared by their values at a random point of a finite field, where a·b + c equals
c + b·a exactly. Unequal polynomials agree there with a chance of about 2⁻⁶¹ times their degree
(Schwartz 1980). Any other operation counts as an arbitrary function.
"""

import hashlib
from collections.abc import Mapping, Sequence

from cyclic_dash.models.expression import Expression, fold

PRIME = 2**61 - 1
Jump = tuple[float, ...]


def is_cyclic(species: Sequence[str], jumps: Sequence[Jump], rates: Sequence[Expression]) -> bool:
    following = dict(zip(species, (*species[1:], species[0]), strict=True))
    turned = [(jump[-1], *jump[:-1]) for jump in jumps]
    before = dict(zip(jumps, _signatures(rates, {}), strict=True))
    after = dict(zip(turned, _signatures(rates, following), strict=True))
    return len(species) > 1 and before == after


def _signatures(formulas: Sequence[Expression], renamed: Mapping[str, str]) -> list[int]:
    def signature(part: Expression, *inner: int) -> int:
        match part.operation:
            case "+":
                return (inner[0] + inner[1]) % PRIME
            case "-":
                return (inner[0] - inner[1]) % PRIME
            case "*":
                return inner[0] * inner[1] % PRIME
            case "negative":
                return -inner[0] % PRIME
            case "number" if part.number.is_integer():
                return int(part.number) % PRIME
        label = repr((part.operation, part.number, renamed.get(part.name, part.name), inner))
        return int.from_bytes(hashlib.blake2b(label.encode(), digest_size=8).digest()) % PRIME

    return fold(formulas, signature)

"""Estimates from independent replicas."""

import math

from cyclic_dash.models.model import Array


def mean_and_error(by_replica: Array) -> tuple[Array, Array]:
    """The mean along the first axis, and its standard error."""
    return by_replica.mean(axis=0), by_replica.std(axis=0, ddof=1) / math.sqrt(len(by_replica))

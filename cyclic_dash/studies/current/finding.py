"""What every method of measuring a current gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cyclic_dash.studies.study import Status, Table


@dataclass(frozen=True)
class Finding:
    # The mean angular velocity, anticlockwise, in radians per unit time.
    omega: float | None
    stderr: float | None = None
    # What only this method adds to the study's summary.
    summary: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, Table] = field(default_factory=dict)
    status: Status = "done"
    notes: tuple[str, ...] = ()
    progress: float = 1.0

"""N on the model page, where it suits the model unless the user gives it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, ClassVar

from cyclic_dash.studies.model.params import ModelParams
from cyclic_dash.studies.model.population import SIZE
from cyclic_dash.web.page import Edits


class Sized(ModelParams):
    # About how many individuals the commonest species then starts with.
    USUAL: ClassVar[float] = 300

    N: Annotated[int | None, replace(SIZE, optional=True)] = None

    def size(self) -> int:
        start = abs(self.network().start)
        counted = start.max() >= 5 and not (start % 1).any()
        power = 0 if counted else round(math.log10(self.USUAL / (start.max() or 1)))
        return self.N or 10 ** min(max(power, 0), 30)

    def implied(self) -> Mapping[str, float]:
        return {"N": self.size()}

    def with_size(self) -> Edits:
        return {"N": self.size()}

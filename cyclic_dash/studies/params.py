"""The base of every study's parameters, and the refusal of bad ones."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from cyclic_dash.models.notation import nearest
from cyclic_dash.studies.fields import Field, Number


class Refusal(ValueError):
    """Input that can't be used. The message starts with the name of the parameter at fault."""

    def __init__(self, parameter: str, reason: str) -> None:
        super().__init__(parameter, reason)
        self.parameter, self.reason = parameter, reason

    def __str__(self) -> str:
        return f"{self.parameter}: {self.reason}"


def unknown(name: str, known: Collection[str], what: str) -> Refusal:
    """The refusal of a name that is not among the known ones, with the likeliest meaning."""
    return Refusal(name[:40], f"there is no such {what}. {hint_for(name, known)}")


def hint_for(name: str, known: Collection[str]) -> str:
    close = nearest(name, known)
    return f"Did you mean {close}?" if close else f"Try {', '.join(known)[:600]}."


class Params(BaseModel):
    """Each parameter has a default and a Field in its annotation."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True, defer_build=True)

    def check(self) -> None:
        """Raise Refusal if the values, each fine alone, don't go together or ask too much."""

    def check_order(self, low: str, high: str) -> None:
        """Refuse a range whose ends, given by their names, are the wrong way round."""
        if getattr(self, low) >= (end := getattr(self, high)):
            raise Refusal(low, f"it must be below {high}, which is {end:g}.")

    def unused(self) -> Collection[str]:
        """The parameters that have no effect, given the others. A page hides their controls."""
        return ()

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        """Critical values to mark on the sliders: {parameter: {label: value}}."""
        return {}

    def knobs(self) -> Mapping[str, float]:
        """The numbers that `values` can set by name, as they stand. Each gets a slider."""
        return {}

    def implied(self) -> Mapping[str, Any]:
        """What the numbers and matrices that were left empty stand for. A page shows it faintly."""
        return {}

    def choices(self) -> Mapping[str, Sequence[str]]:
        """What a page offers for each Name, since that depends on the other parameters."""
        return {}

    def outdated(self, before: Self) -> dict[str, Any]:
        """What an edit on a page has left without meaning, and what takes its place."""
        choices = self.choices().items()
        return {name: "" for name, known in choices if getattr(self, name) not in ("", *known)}

    @classmethod
    @cache
    def fields(cls) -> dict[str, Field]:
        return {
            name: next(each for each in info.metadata if isinstance(each, Field))
            for name, info in cls.model_fields.items()
        }

    @classmethod
    def read(cls, given: Mapping[str, Any]) -> Self:
        """Parameters from text or Python values. Raises Refusal."""
        params = cls.read_each(given)
        params.check()
        return params

    @classmethod
    def read_each(cls, given: Mapping[str, Any]) -> Self:
        """Like `read`, without asking whether the values go together."""
        for name in given.keys() - cls.model_fields.keys():
            raise unknown(name, cls.model_fields, "parameter")
        try:
            return cls.model_validate(given)
        except ValidationError as errors:
            first = errors.errors()[0]
            cause = first.get("ctx", {}).get("error", first["msg"])
            if isinstance(cause, Refusal):
                raise cause from None
            raise Refusal(str(first["loc"][0]), f"{cause}.") from None

    def spelled_out(self) -> dict[str, str]:
        """As text, with any choice that was left to the study made."""
        return self.as_text()

    def as_text(self) -> dict[str, str]:
        """Every value as it would be typed."""
        return {name: field.format(getattr(self, name)) for name, field in self.fields().items()}


Seed = Annotated[
    int,
    Number("Seed", 0, 2**53 - 1, whole=True, help="The same seed gives the same run."),
]

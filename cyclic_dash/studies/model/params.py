"""The parameters that every study of a user's own model starts from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any

from cyclic_dash.models.library import TEXTS
from cyclic_dash.models.model import Model
from cyclic_dash.models.notation import Misspelt, in_latin, quoted
from cyclic_dash.models.sbml import Unusable, is_xml, text_of_sbml
from cyclic_dash.models.text import MOST_BYTES, read_model, write_model
from cyclic_dash.studies.fields import Assignments, Field
from cyclic_dash.studies.params import Params, Refusal, hint_for
from cyclic_dash.studies.parsing import Unreadable, parse_assignments

# Enough for the models that are being edited at one time.
_read = lru_cache(maxsize=32)(read_model)


@dataclass(frozen=True, eq=False)
class ModelText(Field):
    """The value is always the whole text, so that links and results depend on nothing else."""

    def read(self, given: Any) -> str:
        if not isinstance(given, str):
            raise Unreadable(f"text is needed, not {type(given).__name__}")
        if is_xml(given):
            try:
                return text_of_sbml(given)
            except Unusable as error:
                raise Unreadable(str(error)) from error
        word = given.strip().lower()
        if word and not set(word) & set(">=;#→\n"):
            if word not in TEXTS:
                raise Unreadable(
                    f"{quoted(given)} is neither reactions nor a model's name. "
                    f"{hint_for(word, TEXTS)} On the command line, @FILE reads a file"
                )
            return TEXTS[word]
        try:
            _read(given)
        except Misspelt as error:
            raise Unreadable(str(error)) from error
        return given

    def write(self, value: str) -> str:
        return value

    def text_from_file(self, content: str) -> str:
        """Text with a fault in it goes to the editor too, which shows the line."""
        is_text = len(content) <= MOST_BYTES and not is_xml(content)
        return content if is_text else self.read(content)

    def accepts(self) -> str:
        return f"reactions as text, SBML, or one of {', '.join(TEXTS)}"


class ModelParams(Params):
    model: Annotated[str, ModelText("Model")] = "yang"
    values: Annotated[
        str,
        Assignments("Values", help="These replace the model's parameters and starting values."),
    ] = ""

    def check(self) -> None:
        self.network()

    def network(self) -> Model:
        """The model, with the values in place."""
        return _with_values(self.model, self.values)

    def whole_text(self) -> str:
        """As it was typed, unless `values` changes it."""
        return write_model(self.network()) if self.values else self.model

    def is_small(self) -> bool:
        """Whether the steps of a solver that can't be interrupted are sure to be short."""
        model = self.network()
        return len(model.species) <= 6 and len(model.velocity.body) <= 300

    def knobs(self) -> Mapping[str, float]:
        model = self.network()
        start = model.readings(model.start, model.p).tolist()
        return dict(zip((*model.constants, *model.species), (*model.p, *start), strict=True))


def name_in(model: Model, word: str, parameter: str) -> str:
    """A parameter or a species, as the model spells it. Raises Refusal."""
    names = (*model.constants, *model.species)
    spellings = {in_latin(each): each for each in names}
    if found := word if word in names else spellings.get(in_latin(word)):
        return found
    if word in model.formulas:
        raise Refusal(parameter, f"{quoted(word)} is a formula. Change a value that it uses.")
    raise Refusal(parameter, f"the model has no {quoted(word)}. {hint_for(word, names)}")


@lru_cache(maxsize=32)
def _with_values(text: str, values: str) -> Model:
    model = _read(text)
    given = parse_assignments(values)
    model = model.with_values({name_in(model, each, "values"): given[each] for each in given})
    if undefined := model.undefined_values():
        name, value = undefined[0]
        raise Refusal("values", f"with these, {quoted(name)} works out as {value}.")
    return model

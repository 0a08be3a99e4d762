"""SBML, levels 2 and 3, to a model's text and back."""

import threading

from cyclic_dash.models.notation import Misspelt
from cyclic_dash.models.sbml.screening import Unusable, screened
from cyclic_dash.models.sbml.translation import Translation
from cyclic_dash.models.sbml.writing import write_sbml
from cyclic_dash.models.text import read_model

__all__ = ["Unusable", "is_xml", "text_of_sbml", "write_sbml"]

# libsbml keeps registries and buffers that all its documents share.
_one_at_a_time = threading.Lock()


def is_xml(text: str) -> bool:
    return text.replace("\ufeff", "").lstrip().startswith("<")


def text_of_sbml(xml: str) -> str:
    """Text that `read_model` accepts. Raises Unusable."""
    xml = screened(xml)
    with _one_at_a_time:
        # libsbml is slow to import, and large.
        from cyclic_dash.models.sbml.document import contents_of

        contents = contents_of(xml)
    text = Translation(contents).text()
    try:
        read_model(text)
    except Misspelt as error:
        raise Unusable(f"in this SBML model, {error.reason}") from None
    return text

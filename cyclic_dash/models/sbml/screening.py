"""What must hold of a file before libsbml sees it.

libsbml expands entities, lets packages open other files, and recurses in C++, where running out of
stack ends the process.
"""

import re
from typing import NoReturn
from xml.parsers import expat

from cyclic_dash.models.notation import quoted

MOST_BYTES = 2 * 1024**2
DEEPEST = 200
# libsbml turns a sum or a product of n terms into a tree that is n deep.
TALLEST = 2000
# These say how to draw or to list a model, and nothing of what it does.
_HARMLESS = {"layout", "render", "groups"}
_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d+/(\w+)/version\d+ (\w+)")


class Unusable(ValueError):
    """A file that can't become a model. The message names the cause, and lacks a full stop."""


def unsupported(what: str, where: str = "") -> Unusable:
    where = f" ({quoted(where)})" * bool(where)
    return Unusable(f"this SBML model has {what}{where}, which is not supported")


def screened(xml: str) -> str:
    """The file with a declaration that says UTF-8, whatever it was before it was decoded."""
    if len(xml) > MOST_BYTES:
        raise Unusable(f"the SBML is larger than {MOST_BYTES // 1024**2} MB")
    start = re.match(r"[\s\ufeff]*(?:<\?xml\s[^>]*>)?", xml)
    assert start
    # Lines keep their numbers.
    xml = (
        '<?xml version="1.0" encoding="UTF-8"?>' + "\n" * start[0].count("\n") + xml[start.end() :]
    )
    parser, walk = expat.ParserCreate(namespace_separator=" "), _Walk()
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = walk.enter, walk.leave
    try:
        parser.Parse(xml.encode(errors="surrogatepass"), True)
    except expat.ExpatError as error:
        fault = expat.ErrorString(error.code).replace("no element found", "it is cut short")
        raise Unusable(f"the SBML is damaged in line {error.lineno}: {fault}") from None
    return xml


def _refuse_doctype(*_: object) -> NoReturn:
    raise Unusable("entity declarations are refused, and so is the DOCTYPE that holds them")


class _Walk:
    def __init__(self) -> None:
        self._path: list[str] = []
        # For each open element, the heights of the children that it has had.
        self._heights: list[list[int]] = [[]]

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        element = tag.rpartition(" ")[2]
        if not self._path and element != "sbml":
            raise Unusable(f"this XML is not SBML: it starts with {quoted(element)}")
        if not self._path and attributes.get("level") == "1":
            raise Unusable("this is SBML level 1. Save it as level 2 or 3")
        if len(self._path) > DEEPEST:
            raise Unusable(f"the SBML is nested more than {DEEPEST} deep")
        if "annotation" not in self._path:
            for used, value in {tag: "", **attributes}.items():
                package = _PACKAGE.fullmatch(used)
                idle = package and package[2] == "required" and value.strip() in ("false", "0")
                if package and not idle and package[1] not in _HARMLESS:
                    raise unsupported(f"the package {quoted(package[1])}")
        self._path.append(element)
        self._heights.append([])

    def leave(self, tag: str) -> None:
        children = self._heights.pop()
        height = max(children, default=0) + (len(children) if self._path.pop() == "apply" else 1)
        if height > TALLEST:
            raise Unusable(f"a formula in the SBML chains more than {TALLEST:,} terms")
        self._heights[-1].append(height)

"""Reading an exported result, and saying what is wrong with one that is damaged."""

import json
import math
from typing import Any

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.notation import quoted

# Raised when the layout of an exported file changes. `read_saved` must then migrate the older ones.
FORMAT = 1
# The entries beside the tables, and the kind of each.
HEADLINE = {
    "study": str,
    "version": str,
    "params": dict,
    "status": str,
    "summary": dict,
    "notes": list,
}
_KINDS = {str: "text", dict: "an object", list: "a list", int: "a whole number"}
_NOT_FINITE = {"Infinity": math.inf, "-Infinity": -math.inf}


class Damaged(ValueError):
    """The message names the cause, and lacks a full stop."""


def read_saved(content: bytes) -> dict[str, Any]:
    """With its tables as arrays. Of a later format, only `format` and `version` can be trusted."""
    saved = _parsed(content)
    if not isinstance(saved, dict) or not saved.keys() & {"format", "study"}:
        raise Damaged("it is JSON of some other kind")
    if saved.keys() >= HEADLINE.keys() and not saved.keys() & {"format", "tables"}:
        raise Damaged("it is the summary that the command prints. Write the whole with -o FILE")
    _require(saved, {"format": int, "version": str})
    if saved["format"] > FORMAT:
        return saved
    _require(saved, {**HEADLINE, "tables": dict})
    return {**saved, "tables": {name: _table(name, each) for name, each in saved["tables"].items()}}


def _parsed(content: bytes) -> Any:
    if not content.strip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"):
        raise Damaged("it is empty")
    if content.startswith((b"PK\3\4", b"\x1f\x8b")):
        raise Damaged("it is compressed. Unpack it first")
    try:
        return json.loads(content)
    except UnicodeError:
        raise Damaged("it is not text in UTF-8, UTF-16 or UTF-32") from None
    except RecursionError:
        raise Damaged("it is nested too deeply") from None
    except json.JSONDecodeError as error:
        text = error.doc.strip()
        if text.startswith(("table,", "table;", '"table"')):
            raise Damaged("it is the CSV export, and only the JSON one can be loaded") from None
        if not text.startswith("{"):
            raise Damaged(f"it is not JSON, and starts with {quoted(text[:20])}") from None
        if error.msg != "Extra data" and text.count("{") > text.count("}") and _at_end(error):
            raise Damaged(f"it is cut short, after {len(text):,} characters") from None
        place = f"line {error.lineno}, column {error.colno}"
        raise Damaged(f"its JSON is broken at {place} ({error.msg.lower()})") from None


def _at_end(error: json.JSONDecodeError) -> bool:
    return error.msg.startswith("Unterminated") or len(error.doc.rstrip()) - error.pos < 6


def _require(saved: dict[str, Any], kinds: dict[str, type]) -> None:
    for name, kind in kinds.items():
        if name not in saved:
            raise Damaged(f"it lacks {quoted(name)}")
        if not isinstance(saved[name], kind):
            raise Damaged(f"its {quoted(name)} is not {_KINDS[kind]}")


def _table(name: str, table: Any) -> dict[str, Array]:
    if not isinstance(table, dict) or not all(isinstance(each, list) for each in table.values()):
        raise Damaged(f"its table {quoted(name)} is not made of columns")
    if len(set(map(len, table.values()))) > 1:
        raise Damaged(f"the columns of its table {quoted(name)} differ in length")
    return {column: _array(values, f"{name}: {column}") for column, values in table.items()}


def _array(values: list[Any], place: str) -> Array:
    words = [isinstance(each, str) and each not in _NOT_FINITE for each in values]
    if any(isinstance(each, list | dict) for each in values) or (
        any(words) and not all(isinstance(each, str) for each in values)
    ):
        raise Damaged(f"its column {quoted(place)} is neither all numbers nor all text")
    if any(words):
        return np.array(values)
    return np.array([math.nan if each is None else _NOT_FINITE.get(each, each) for each in values])

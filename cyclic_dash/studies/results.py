"""A study's result with all that it takes to reproduce it, and its forms as JSON and CSV."""

import csv
import io
import json
import math
import re
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.threads import one_blas_thread
from cyclic_dash.studies.files import text_in
from cyclic_dash.studies.matrix import Matrix
from cyclic_dash.studies.params import Params, Refusal
from cyclic_dash.studies.registry import find_study
from cyclic_dash.studies.saved import FORMAT, HEADLINE, Damaged, read_saved
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.version import __version__


@dataclass(frozen=True)
class Result:
    """What `run` and `load` return. `tables[name][column]` is a one-dimensional NumPy array."""

    study: str
    version: str
    params: dict[str, Any]
    status: str
    summary: dict[str, Any]
    notes: list[str]
    tables: dict[str, dict[str, Array]]

    def save(self, path: str | PathLike[str]) -> None:
        """Write it whole as .json, its tables as .csv, its figures as .html, or the first of those
        as .svg, .png or .pdf.
        """
        Path(path).write_bytes(writer_for(path)(self))

    def _ipython_display_(self) -> None:
        display = import_module("IPython.display").display
        display({key: getattr(self, key) for key in ("study", "status", "summary", "notes")})
        display(*plot(self).values())


def plot(result: Result) -> dict[str, Any]:
    """The plotly figures that the pages draw of a result, by name."""
    return _plotting().figures_of(result)


def _plotting() -> ModuleType:
    """The pages lie above the studies, and take a second to import, so they are found late."""
    return import_module("cyclic_dash.web.plotting")


def result_of(study: str, params: Params, answer: Answer) -> Result:
    return Result(
        study,
        __version__,
        _plain(dict(params)),
        answer.status if answer.final else "partial",
        _plain(answer.summary),
        list(answer.notes),
        {name: dict(table) for name, table in answer.tables.items()},
    )


def run(study: str, /, **params: Any) -> Result:
    """Run a study to its end. A value is a Python object, text such as "1/216", or a Path to read.

    Raises Refusal, a ValueError that names the parameter at fault.
    """
    declared = find_study(study)
    files = {k: text_in(k, each) for k, each in params.items() if isinstance(each, PathLike)}
    read = declared.params.read(params | files)
    with one_blas_thread():
        return result_of(study, read, declared.finish(read))


def load(path: str | PathLike[str]) -> Result:
    """Open a result that a page, the command line or `Result.save` wrote as JSON."""
    try:
        saved = read_saved(Path(path).read_bytes())
    except Damaged as damage:
        raise ValueError(
            f"{path} is not a whole result exported by Cyclic Dash: {damage}."
        ) from None
    if saved["format"] > FORMAT:
        raise Refusal("format", f"{path} needs Cyclic Dash {saved['version']} or later.")
    return Result(**{name: saved[name] for name in (*HEADLINE, "tables")})


def headline(result: Result) -> dict[str, Any]:
    """Everything but the tables: what the command line prints."""
    return {name: getattr(result, name) for name in HEADLINE}


def reproduction(study: str, params: Mapping[str, Any]) -> dict[str, str]:
    """The command and the Python call that run the study again."""
    fields = find_study(study).params.fields()
    words = [f"{name}={fields[name].format(value)}" for name, value in params.items()]
    arguments = ", ".join(f"{name}={_plain(value)!r}" for name, value in params.items())
    return {
        "command": " ".join(["cyclic-dash", "run", study, *map(_for_a_shell, words)]),
        "python": f"cyclic_dash.run({study!r}, {arguments})",
    }


def _for_a_shell(word: str) -> str:
    """Double quotes work in Windows' shells too, but only single ones keep all text from acting."""
    # After the first equals sign, an @ would name a file.
    word = re.sub(r"^(\w+=)@", r"\1 @", word)
    protected = shlex.quote(word)
    return f'"{word}"' if protected != word and not re.search(r'["$`\\!%]', word) else protected


def to_json(result: Result) -> bytes:
    whole = {
        "format": FORMAT,
        **headline(result),
        "reproduce": reproduction(result.study, result.params),
        "tables": _plain(result.tables),
    }
    return json.dumps(whole, allow_nan=False).encode() + b"\n"


def to_csv(result: Result) -> bytes:
    """The tables one under another, named in the first column. The summary is the first.

    The last is `made with`: the study, the version and the parameters, in two columns of its own.
    """
    scalars = {
        name: [value]
        for name, value in result.summary.items()
        if not isinstance(value, list | dict)
    }
    tables = {"summary": {"status": [result.status], **scalars}, **_plain(result.tables)}
    settings = {"study": result.study, "version": result.version, **result.params}
    given = [json.dumps(each) if isinstance(each, list) else each for each in settings.values()]
    tables["made with"] = {"setting": list(settings), "set to": given}
    columns = list(dict.fromkeys(column for table in tables.values() for column in table))
    rows = [
        [name, *map(dict(zip(table, row, strict=True)).get, columns)]
        for name, table in tables.items()
        for row in zip(*table.values(), strict=True)
    ]
    return _spreadsheet([["table", *columns], *rows])


def tidy_csv(table: Table) -> bytes:
    """One table alone."""
    return _spreadsheet([list(table), *zip(*_plain(table).values(), strict=True)])


def _spreadsheet(rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_as_cell, row) for row in rows)
    # The byte-order mark tells a spreadsheet that this is UTF-8.
    return text.getvalue().encode("utf-8-sig")


WRITERS = {".json": to_json, ".csv": to_csv}


def writer_for(path: str | PathLike[str]) -> Callable[[Result], bytes]:
    suffix = Path(path).suffix.lower()
    if suffix in WRITERS:
        return WRITERS[suffix]
    if suffix == ".html":
        return lambda result: _plotting().to_html(result)
    if suffix not in (".svg", ".png", ".pdf"):
        raise Refusal("output", f"{path} must end in .json, .csv, .html, .svg, .png or .pdf.")
    if not find_spec("kaleido"):
        raise Refusal(
            "output", f"{suffix} needs the images extra: pip install 'cyclic-dash[images]'."
        )
    return lambda result: _plotting().to_image(result, suffix[1:])


def _as_cell(value: Any) -> Any:
    """A spreadsheet takes text that starts like a formula for one, unless a quote precedes it."""
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value


def _plain(value: Any) -> Any:
    """The same in JSON's own types. NaN, a missing value, is null; infinities are spelled out."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Matrix):
        return value.plain()
    if isinstance(value, Mapping):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else json.dumps(value)
    return value

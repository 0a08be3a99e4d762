"""The `cyclic-dash` command: serve the dashboard, run one study, or work for a server."""

import argparse
import json
import sys
import time
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from tqdm import tqdm

from cyclic_dash.settings import SettingError
from cyclic_dash.solvers.kernels.threads import one_blas_thread
from cyclic_dash.studies.files import text_in
from cyclic_dash.studies.params import Params, Refusal
from cyclic_dash.studies.registry import all_studies, find_study
from cyclic_dash.studies.results import headline, result_of, writer_for
from cyclic_dash.studies.study import Answer, Study
from cyclic_dash.version import __version__

INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options, extra = parser.parse_known_args(arguments)
    # argparse stops collecting name=value words at the first option, so later ones arrive here.
    if extra and (options.command != "run" or any(word.startswith("-") for word in extra)):
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    try:
        if options.command == "run":
            return _run(options.study, options.values + extra, options.output)
        if options.command == "studies":
            return _describe(options.study)
        if options.command == "worker":
            return _work()
        if options.command == "compile":
            return _compile()
        from cyclic_dash.web.server import serve

        serve(options.host, options.port)
        return 0
    except (Refusal, SettingError) as refusal:
        print(f"cyclic-dash: {refusal}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"cyclic-dash: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cyclic-dash", description="Explore cyclic dominance. With no command, serve."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command")

    serve = commands.add_parser("serve", help="serve the dashboard")
    parser.set_defaults(host="127.0.0.1", port=8050)
    for each in (parser, serve):
        each.add_argument("--host", default=argparse.SUPPRESS, help="default: 127.0.0.1")
        each.add_argument("--port", default=argparse.SUPPRESS, type=_port, help="default: 8050")

    run = commands.add_parser("run", help="run a study and print its summary as JSON")
    run.add_argument("study", help="one of those that `cyclic-dash studies` lists")
    run.add_argument(
        "values",
        nargs="*",
        metavar="name=value",
        default=[],
        help="name=@FILE reads the value from a file",
    )
    run.add_argument(
        "--output",
        "-o",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="also write the result (.json), its tables (.csv), its figures (.html), or the first "
        "figure (.svg, .png, .pdf); may be repeated",
    )

    studies = commands.add_parser("studies", help="list the studies, or one study's parameters")
    studies.add_argument("study", nargs="?")

    commands.add_parser("compile", help="compile the kernels now, so that no page waits for one")
    commands.add_parser("worker", help="run jobs for a server that uses Celery and Redis")
    return parser


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def _run(name: str, words: list[str], outputs: list[Path]) -> int:
    study = find_study(name)
    params = study.params.read(_assignments(words))
    for path in outputs:
        writer_for(path)
        if not path.parent.is_dir():
            raise Refusal("output", f"there is no folder {path.parent}.")
    with one_blas_thread():
        answer = _run_with_progress(study, params)
    result = result_of(name, params, answer)
    print(json.dumps(headline(result)))
    for path in outputs:
        result.save(path)
    return 0 if answer.final else INTERRUPTED


def _assignments(words: list[str]) -> dict[str, str]:
    given: dict[str, str] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not equals or not name:
            raise Refusal(word[:40], "write name=value, and put quotes round a value with spaces.")
        if name in given:
            raise Refusal(name, "it is given twice.")
        given[name] = text_in(name, value[1:]) if value.startswith("@") else value
    return given


def _run_with_progress(study: Study[Any], params: Params) -> Answer:
    """The last answer. Ctrl-C keeps what there is by then."""
    latest, reported = None, time.monotonic()
    layout = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
    # It stays out of the way unless standard error is a terminal.
    bar = tqdm(desc=study.name, total=1, bar_format=layout, delay=1, leave=False, disable=None)
    try:
        for latest in study.run(params):
            if not bar.disable:
                bar.update(max(min(latest.progress, 1) - bar.n, 0))
            elif not latest.final and time.monotonic() - reported > 1:
                print(f"{study.name}: {latest.progress:.0%}", file=sys.stderr, flush=True)
                reported = time.monotonic()
    except KeyboardInterrupt:
        if latest is None:
            raise
    finally:
        bar.close()
    assert latest is not None
    return latest


def _work() -> int:
    from cyclic_dash.jobs.queue import run_worker

    run_worker()
    return 0


def _compile() -> int:
    from cyclic_dash.web.pages import PAGES
    from cyclic_dash.web.warm_up import warm_up, warm_up_the_rest

    for ready in chain(warm_up(PAGES.values()), warm_up_the_rest()):
        print(ready, file=sys.stderr, flush=True)
    return 0


def _describe(name: str | None) -> int:
    if name is None:
        lines = [f"{each.name:20}{each.description}" for each in all_studies().values()]
    else:
        study = find_study(name)
        defaults = study.params().as_text()
        lines = [study.description, ""] + [
            f"{parameter}={defaults[parameter]}\n    {field.label}: {field.accepts()}. {field.help}"
            for parameter, field in study.params.fields().items()
        ]
    # A Windows pipe may not be able to spell Greek.
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(lines).encode(encoding, "replace").decode(encoding))
    return 0

"""`python -m benchmarks [name ...]` runs each module's `measure` and prints a Markdown table."""

import os
import platform
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from llvmlite.binding import get_host_cpu_features, get_host_cpu_name

NAMES = [
    module.name
    for module in iter_modules([str(Path(__file__).parent)])
    if module.name not in ("__main__", "harness")
]


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Try {', '.join(NAMES)}.")
    vectors = [name for name in ("avx512f", "avx2", "neon") if get_host_cpu_features().get(name)]
    print(f"{get_host_cpu_name()} ({', '.join(vectors)}), {os.cpu_count()} cores,", end=" ")
    print(f"Python {platform.python_version()}")
    for name in names or NAMES:
        print(f"\n{name}\n\n| what | measured | target |\n| --- | --- | --- |")
        for row in import_module(f"benchmarks.{name}").measure():
            print(f"| {row.what} | {row.measured} | {row.target} |", flush=True)


main(sys.argv[1:])

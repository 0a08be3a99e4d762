"""Runs Biome and tsc on the modules in assets, but for those of release 1.0.0.

Arguments go to Biome: `--write` formats the modules and applies its safe fixes.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).parents[1]
TOOLS = CHECKOUT / ".ci" / "javascript"
UNCHECKED = tuple((TOOLS / "unchecked.txt").read_text().splitlines()[1:])


def main() -> int:
    found = (path.relative_to(CHECKOUT).as_posix() for path in CHECKOUT.glob("assets/**/*.mjs"))
    modules = sorted(set(found) - set(UNCHECKED))
    if not modules:
        return 0
    npm = shutil.which("npm")
    if not npm:
        print("Node.js and npm are missing, so the JavaScript was not checked.")
        return 1 if os.environ.get("CI") else 0
    install(npm)
    return 0 if all([passes_biome(modules), passes_tsc()]) else 1


def install(npm: str) -> None:
    done = TOOLS / "node_modules" / ".package-lock.json"
    if not done.exists() or done.stat().st_mtime < (TOOLS / "package-lock.json").stat().st_mtime:
        command = [npm, "ci", "--ignore-scripts", "--no-audit", "--no-fund"]
        subprocess.run(command, cwd=TOOLS, check=True)


def tool(name: str) -> str:
    return shutil.which(name, path=TOOLS / "node_modules" / ".bin") or sys.exit(
        f"{name} is missing."
    )


def passes_biome(modules: list[str]) -> bool:
    options = ["--error-on-warnings", f"--config-path={TOOLS}", *sys.argv[1:]]
    command = [tool("biome"), "check", *options, *modules]
    return subprocess.run(command, cwd=CHECKOUT).returncode == 0


def passes_tsc() -> bool:
    """tsc checks whatever a module imports, so its errors in the unchecked ones are dropped."""
    command = [tool("tsc"), "--project", str(TOOLS), "--pretty", "false"]
    ran = subprocess.run(command, cwd=CHECKOUT, stdout=subprocess.PIPE, encoding="utf-8")
    # An error's further lines are indented.
    errors = re.findall(r"^\S.*(?:\n .*)*", ran.stdout, re.MULTILINE)
    kept = [error for error in errors if not error.startswith(UNCHECKED)]
    for error in kept:
        print(error)
    # A failure with no error to show is a crash.
    return not kept and (ran.returncode == 0 or bool(errors))


if __name__ == "__main__":
    sys.exit(main())

"""The manual's examples run, and its tables match the code."""

import doctest
import re
import shlex
import sys

import pytest

from cyclic_dash.cli import main
from cyclic_dash.studies.limits import Limit
from cyclic_dash.studies.registry import all_studies
from tests.support.server import CHECKOUT

MANUAL = {
    path: path.read_text("utf-8") for path in [CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md")]
}
COMMANDS = [
    line
    for text in MANUAL.values()
    for block in re.findall(r"```sh\n(.*?)```", text, re.DOTALL)
    for line in block.splitlines()
    if re.match("cyclic-dash (run|studies)", line)
]


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "path", sorted(p for p in MANUAL if ">>>" in MANUAL[p]), ids=lambda p: p.name
)
def test_python_examples(path):
    failed, attempted = doctest.testfile(str(path), module_relative=False, encoding="utf-8")
    assert attempted
    assert not failed


@pytest.mark.parametrize("command", sorted(COMMANDS))
def test_commands(command):
    assert main(shlex.split(command)[1:]) == 0


def test_links_between_pages_lead_somewhere():
    for path, text in MANUAL.items():
        for target in re.findall(r"\]\((?!http)([^)#]+)", text):
            assert (path.parent / target).exists(), f"{path.name}: {target}"


def test_every_study_and_every_limit_is_documented():
    whole = "".join(MANUAL.values())
    assert [name for name in all_studies() if f"`{name}`" not in whole] == []
    modules = [each for name, each in sys.modules.items() if name.startswith("cyclic_dash.studies")]
    limits = {
        each for module in modules for each in vars(module).values() if isinstance(each, Limit)
    }
    rows = re.findall(r"\| `MAX_(\w+)` \| ([\de.,]+) \|", MANUAL[CHECKOUT / "docs/deployment.md"])
    documented = {name.lower(): float(value.replace(",", "")) for name, value in rows}
    del documented["jobs"]
    assert documented == {limit.name: limit.default for limit in limits}

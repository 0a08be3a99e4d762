import csv
import json
import shlex

import numpy as np
import pytest

import cyclic_dash
from cyclic_dash.cli import main
from cyclic_dash.studies.registry import all_studies
from cyclic_dash.studies.results import reproduction


def test_run_prints_one_object_with_every_parameter(capsys):
    assert main(["run", "period", "method=ode", "mu=1/216"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["study"], printed["status"]) == ("period", "done")
    assert printed["version"] == cyclic_dash.__version__
    assert printed["params"].keys() == all_studies()["period"].params.fields().keys()
    assert printed["summary"] == cyclic_dash.run("period", method="ode", mu=1 / 216).summary


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run simplex mu=-0.1", "mu: -0.1 is not"),
        ("run simplex start=0.5,0.5,0.5", "start: the shares add up to 1.5"),
        ("run simplex payoff=1,2;3,4", "payoff: 3 rows and columns are needed"),
        ("run period n=5", "Did you mean N?"),
        ("run period N=2.5", "N: 2.5 is not a whole number"),
        ("run simplex t_end=1,000", "t_end: “1,000” is ambiguous"),
        ("run period mu=1 mu=2", "mu: it is given twice"),
        ("run period mu", "mu: write name=value"),
        ("run periods", "Did you mean period?"),
        ("run common", "there is no such study"),
        ("run simplex -o result.txt", "output: result.txt must end in"),
        ("run model-flow model=@missing.txt", "model: the file missing.txt can't be read"),
        ("run model-flow model=yanf", "Did you mean yang?"),
        ("run model-flow values=bet=1", "the model has no “bet”. Did you mean beta?"),
        ("run model-flow values=mu=1,mu=2", "“mu” is given twice"),
        ("worker", "CYCLIC_DASH_REDIS_URL"),
    ],
)
def test_bad_input_exits_with_two_and_one_message(capsys, words, message):
    assert main(words.split()) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert message in printed.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_value_comes_from_a_file(capsys, tmp_path, encoding):
    path = tmp_path / "decay.txt"
    path.write_bytes("A -> ; µ*A\r\nmu = 2; A = 1\r\n".encode(encoding))
    assert main(["run", "model-flow", f"model=@{path}", "t_end=1"]) == 0
    summary = json.loads(capsys.readouterr().out)["summary"]
    assert summary["final"] == pytest.approx([np.exp(-2)])
    assert cyclic_dash.run("model-flow", model=path, t_end=1).summary == summary


def test_only_the_command_line_names_a_file(tmp_path):
    (path := tmp_path / "model.txt").write_text("A -> ; A")
    with pytest.raises(cyclic_dash.Refusal, match="neither reactions nor"):
        cyclic_dash.run("model-flow", model=f"@{path}")


@pytest.mark.parametrize("text", ["$A -> B; A # `date` $(date) \\ \"x\" 'y' !1\nA = 1", "A -> ; A"])
def test_the_command_that_repeats_a_run_keeps_text_as_text(text):
    command = reproduction("model-flow", {"model": text})["command"]
    assert shlex.split(command)[3:] == [f"model={text}"]
    assert "$" not in command or command.endswith("'")


def test_an_operator_can_set_a_limit(capsys, monkeypatch):
    monkeypatch.setenv("CYCLIC_DASH_MAX_STATES", "100")
    assert main(["run", "period", "method=master", "N=13"]) == 2
    assert "Use N up to 12" in capsys.readouterr().err
    assert main(["run", "period", "method=master", "N=12"]) == 0
    monkeypatch.setenv("CYCLIC_DASH_MAX_STATES", "lots")
    assert main(["run", "period", "method=master", "N=12"]) == 2
    assert "CYCLIC_DASH_MAX_STATES must be a positive number" in capsys.readouterr().err


@pytest.mark.parametrize("name", all_studies())
def test_a_study_describes_itself_and_reads_its_own_defaults(capsys, name):
    study = all_studies()[name]
    assert study.name == name
    assert study.params.read(study.params().as_text()) == study.params()
    assert main(["studies", name]) == 0
    listing = capsys.readouterr().out
    assert all(f"\n{parameter}=" in listing for parameter in study.params.fields())


def test_files_hold_the_whole_result(tmp_path):
    # An absent species has a logarithm of −∞, which JSON can't spell.
    result = cyclic_dash.run("simplex", mu=0, start=(0.5, 0.5, 0), t_end=5)
    for suffix in ("json", "csv"):
        result.save(tmp_path / f"result.{suffix}")
    loaded = cyclic_dash.load(tmp_path / "result.json")
    np.testing.assert_equal(vars(loaded), vars(result))
    with (tmp_path / "result.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["table"] == "orbit"]
    assert [float(row["rock"]) for row in rows] == result.tables["orbit"]["rock"].tolist()


def test_a_file_that_cannot_be_loaded_says_why(tmp_path):
    path = tmp_path / "result.json"
    path.write_text('{"format": 99, "version": "9.0"}')
    with pytest.raises(cyclic_dash.Refusal, match=r"needs Cyclic Dash 9\.0"):
        cyclic_dash.load(path)


def test_a_csv_ends_with_its_parameters_and_seed_and_holds_no_formula(tmp_path):
    result = cyclic_dash.run("game-path", payoff=",=A1,b\n=A1,1,0\nb,0,1", N=4, seed=77)
    result.save(tmp_path / "path.csv")
    with (tmp_path / "path.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    settings = {row[-2]: row[-1] for row in rows if row[0] == "made with"}
    assert (settings["study"], settings["seed"], settings["N"]) == ("game-path", "77", "4")
    assert not [cell for row in (header, *rows) for cell in row if cell.startswith("=")]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: "", "empty"),
        (lambda text: text[:-500], "cut short"),
        (lambda text: text + text, "broken at line 2"),
        (lambda text: "\ufefftable,status\r\n", "CSV"),
        (lambda text: "<html>", "not JSON"),
        (lambda text: "[1]", "some other kind"),
        (lambda text: text.replace('"notes"', '"n"'), "lacks “notes”"),
        (lambda text: text.replace('"t": [0.0,', '"t": ['), "differ in length"),
        (lambda text: text.replace('"t": [0.0,', '"t": ["x",'), "neither all numbers"),
    ],
)
def test_each_kind_of_damage_is_named(tmp_path, damage, cause):
    cyclic_dash.run("simplex", t_end=1).save(path := tmp_path / "result.json")
    path.write_text(damage(path.read_text()), "utf-8")
    with pytest.raises(ValueError, match=f"not a whole result.*{cause}"):
        cyclic_dash.load(path)

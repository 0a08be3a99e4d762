"""SBML: what each construct means, what is refused by name, and the way there and back."""

import math

import libsbml
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cyclic_dash import Refusal, run
from cyclic_dash.models.library import TEXTS
from cyclic_dash.models.sbml import Unusable, text_of_sbml, write_sbml
from cyclic_dash.models.text import read_model


def formula(text):
    return libsbml.parseL3Formula(text)


class Document:
    """A → B at the rate k·A·cell, with k = 0.5, in a cell of size 2 where A starts at 3."""

    def __init__(self, level=3, version=2):
        self.document = libsbml.SBMLDocument(level, version)
        self.model = model = self.document.createModel()
        self.add(model.createCompartment(), Id="cell", Size=2, Constant=True)
        self.a, self.b = self.species("A", 3), self.species("B", 0)
        self.k = self.add(model.createParameter(), Id="k", Value=0.5, Constant=False)
        self.reaction = self.add(model.createReaction(), Id="r", Reversible=False, Fast=False)
        self.add(self.reaction.createReactant(), Species="A", Stoichiometry=1, Constant=True)
        self.product = self.reaction.createProduct()
        self.add(self.product, Species="B", Stoichiometry=1, Constant=True)
        self.law = self.add(self.reaction.createKineticLaw(), Math=formula("k*A*cell"))

    def add(self, part, **attributes):
        for name, value in attributes.items():
            getattr(part, f"set{name}")(
                formula(value) if isinstance(value, str) and name == "Math" else value
            )
        return part

    def species(self, name, start):
        flags = dict.fromkeys(("HasOnlySubstanceUnits", "BoundaryCondition", "Constant"), False)
        species = self.model.createSpecies()
        return self.add(species, Id=name, Compartment="cell", InitialConcentration=start, **flags)

    @property
    def xml(self):
        return libsbml.writeSBMLToString(self.document)

    def at_one(self, **more):
        found = run("model-flow", model=self.xml, t_end=1, **more).summary
        return dict(zip(found["species"], found["final"], strict=True))


@pytest.mark.parametrize("edition", [(2, 1), (2, 4), (3, 1), (3, 2)])
def test_a_species_reads_as_a_concentration(edition):
    assert Document(*edition).at_one()["A"] == pytest.approx(3 * math.exp(-0.5))


def test_or_as_an_amount_and_simulation_counts_amounts():
    each = Document()
    each.b.setHasOnlySubstanceUnits(True)
    assert each.at_one()["B"] == pytest.approx(6 * (1 - math.exp(-0.5)))
    spread = run("model-ensemble", model=each.xml, t_end=1, method="master").summary["sd"]
    binomial = math.sqrt(6 * math.exp(-0.5) * (1 - math.exp(-0.5)))
    assert spread == pytest.approx([binomial / 2, binomial])


def test_a_local_parameter_hides_a_global_one_within_a_function():
    each = Document()
    each.add(each.model.createFunctionDefinition(), Id="twice", Math="lambda(k, 2*k)")
    each.add(each.law.createLocalParameter(), Id="k", Value=0.1)
    each.add(each.law, Math="twice(k*A)*cell")
    assert each.at_one()["A"] == pytest.approx(3 * math.exp(-0.2))


def test_an_initial_assignment_follows_its_slider():
    each = Document()
    each.add(each.model.createInitialAssignment(), Symbol="A", Math="10*k")
    assert each.at_one(values="k=2")["A"] == pytest.approx(20 * math.exp(-2))


def test_rules_and_piecewise_rates():
    assigned, driven = Document(), Document()
    assigned.add(
        assigned.model.createAssignmentRule(), Variable="k", Math="piecewise(1, time < 0.5, 3)"
    )
    assert assigned.at_one()["A"] == pytest.approx(3 * math.exp(-2), rel=1e-6)
    driven.add(driven.model.createRateRule(), Variable="k", Math="2")
    assert driven.at_one()["A"] == pytest.approx(3 * math.exp(-1.5))
    with pytest.raises(Refusal, match="individuals"):
        run("model-ensemble", model=driven.xml)


def test_a_boundary_species_stays_and_a_stoichiometry_may_be_a_formula():
    each = Document(2, 4)
    each.a.setBoundaryCondition(True)
    each.add(each.product.createStoichiometryMath(), Math="1 + 2")
    assert each.at_one() == {"B": pytest.approx(3 * 0.5 * 3)}


def with_event(each):
    event = each.add(each.model.createEvent(), UseValuesFromTriggerTime=True)
    each.add(event.createTrigger(), Math="time > 1", InitialValue=True, Persistent=True)
    each.add(event.createEventAssignment(), Variable="A", Math="0")


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (with_event, "event"),
        (lambda each: each.add(each.law, Math="delay(A, 1)"), "delay"),
        (lambda each: each.add(each.model.createAlgebraicRule(), Math="k - A"), "algebraic"),
        (lambda each: each.add(each.law, Math="k*missing"), "missing"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(change, named):
    each = Document()
    change(each)
    with pytest.raises(Refusal, match=named):
        each.at_one()


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("<sbml", '<!DOCTYPE sbml [<!ENTITY a "b">]><sbml', "entity"),
        ("</sbml>", "", "cut short"),
        ("</sbml>", f"<!--{' ' * 2**21}--></sbml>", "2 MB"),
        (
            "<sbml",
            '<sbml xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" '
            'comp:required="true"',
            "comp",
        ),
    ],
    ids=["entities", "damage", "size", "package"],
)
def test_a_file_is_screened(old, new, named):
    with pytest.raises(Unusable, match=named):
        text_of_sbml(Document().xml.replace(old, new))


@pytest.mark.parametrize("name", TEXTS)
def test_a_model_saves_as_valid_sbml_that_reads_back_the_same(name):
    model = read_model(TEXTS[name])
    document = libsbml.readSBMLFromString(xml := write_sbml(model))
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    again = read_model(text_of_sbml(xml))
    state = np.random.default_rng(1).uniform(0.1, 1, len(model.species))
    assert (again.species, again.start) == (model.species, pytest.approx(model.start))
    assert again.drift(state, again.p) == pytest.approx(model.drift(state, model.p))


@settings(max_examples=60)
@given(st.data())
def test_a_file_that_lacks_any_lines_is_read_or_refused(data):
    lines = Document().xml.splitlines()
    gone = data.draw(st.sets(st.integers(0, len(lines) - 1), min_size=1, max_size=3))
    try:
        text = text_of_sbml("\n".join(line for k, line in enumerate(lines) if k not in gone))
    except Unusable as refusal:
        text = f"-> A; 1 # {refusal}"
    assert set(read_model(text).species) <= {"A", "B"}

"""The model page: reactions that the user types or opens, with every analysis that applies."""

from cyclic_dash.models.sbml import write_sbml
from cyclic_dash.web.page import Page
from cyclic_dash.web.pages.model import bifurcations, current, flow, noise, period, spectrum

VIEWS = tuple(each.VIEW for each in (flow, noise, period, spectrum, bifurcations, current))
FILES = {
    "model.txt": lambda values: values.whole_text(),
    "model.xml": lambda values: write_sbml(values.network()),
}
PAGE = Page("model", "Your model", VIEWS, own=("model", "values"), wide=True, files=FILES)

"""Records what this version promises to keep working, for tests/interface/test_released.py."""

import json

import cyclic_dash
from cyclic_dash.studies.registry import all_studies
from cyclic_dash.web.links import whole_link
from cyclic_dash.web.pages import PAGES
from tests.support.server import CHECKOUT

folder = CHECKOUT / "tests" / "interface" / "released" / cyclic_dash.__version__
folder.mkdir(parents=True)
surface = {
    "python": cyclic_dash.__all__,
    "studies": {name: study.params().as_text() for name, study in all_studies().items()},
    "links": [
        whole_link(page, view, view.params().as_text())
        for page in PAGES.values()
        for view in page.views
    ],
}
(folder / "surface.json").write_text(json.dumps(surface, indent=1) + "\n")
sweep = cyclic_dash.run("period-sweep", method="ode", mu_min=1e-3, mu_max=0.1, points=3)
sweep.save(folder / "result.json")

import os
import shutil
import sys

import pytest
from hypothesis import settings

from cyclic_dash.solvers.kernels.threads import one_blas_thread
from tests.support.browser import ReusedDashboard, chromium, find_chromium
from tests.support.server import Server

pytest.register_assert_rewrite("tests.zoo")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
one_blas_thread()


def require(found, what):
    """CI must run everything. Elsewhere the summary says what was left out."""
    if not found and os.environ.get("CI"):
        pytest.fail(f"{what} is missing")
    if not found:
        pytest.skip(f"{what} is missing, so the tests that need it were left out")


@pytest.fixture(scope="session")
def browser():
    require(find_chromium(), "Chromium")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def linux():
    require(sys.platform == "linux", "Linux")


@pytest.fixture(scope="session")
def redis_server():
    require(shutil.which("redis-server"), "redis-server")
    return shutil.which("redis-server")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server"), threads=1) as running:
        yield running


@pytest.fixture(scope="session")
def tab(browser, server):
    return ReusedDashboard(browser, server.url)


@pytest.fixture
def dashboard(tab):
    yield tab
    faults = list(tab.faults)
    tab.clear()
    assert not faults


@pytest.fixture
def motion(dashboard):
    dashboard.page.emulate_media(reduced_motion="no-preference")

import json
import subprocess
import sys
import zipfile

from tests.support.server import CHECKOUT, environment

FROM_THE_WHEEL = """
import json, cyclic_dash
from cyclic_dash.web.app import create_app
from cyclic_dash.web.layout import prose_of
client = create_app().server.test_client()
paths = ["/", "/assets/main.mjs", "/assets/widgets/play.mjs"]
statuses = [client.get(path).status_code for path in paths]
print(json.dumps([cyclic_dash.__file__, statuses, prose_of("simplex/orbits")]))
"""


def test_the_wheel_serves_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=CHECKOUT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    printed = subprocess.check_output(
        [sys.executable, "-c", FROM_THE_WHEEL],
        cwd=tmp_path / "site",
        env=environment(cache=tmp_path / "cache"),
    )
    source, statuses, prose = json.loads(printed)
    assert source.startswith(str(tmp_path))
    assert statuses == [200, 200, 200]
    assert prose[0].startswith("## ")

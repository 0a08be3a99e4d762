import os
import shutil
import stat

import pytest

from cyclic_dash.jobs import disk_store
from cyclic_dash.jobs.disk_store import DiskStore
from cyclic_dash.jobs.store import INCIDENT


@pytest.fixture
def store(tmp_path):
    opened = DiskStore(tmp_path, 2**20)
    opened.set("old", 1, 60)
    yield opened
    opened.disconnect()


def test_the_folder_is_private(store, tmp_path):
    assert stat.S_IMODE((tmp_path / "results").stat().st_mode) == 0o700


def test_the_cache_keeps_to_its_size_limit(store, tmp_path):
    for k in range(100):
        store.set(f"result {k}", os.urandom(100_000), 60)
    assert sum(path.stat().st_size for path in tmp_path.rglob("*.val")) < 1.2 * 2**20
    assert store.get("result 0") is None


def test_another_releases_results_are_never_served(store, monkeypatch):
    assert store.get("old") == 1
    monkeypatch.setattr(disk_store, "release", lambda: "another")
    assert store.get("old") is None


def test_a_damaged_entry_counts_as_missing(store, tmp_path):
    store.set("large", bytes(100_000), 60)
    next(tmp_path.rglob("*.val")).write_bytes(b"rubbish")
    assert store.get("large") is None
    assert "damaged" in store.get(INCIDENT)


def test_a_file_in_the_folders_place_is_worked_round(store, tmp_path):
    shutil.rmtree(tmp_path / "results")
    (tmp_path / "results").touch()
    store.set("new", 2, 60)
    assert store.get("new") == 2
    assert "a temporary one stands in" in store.get(INCIDENT)

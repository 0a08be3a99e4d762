"""What the server takes from the machine that it runs on."""

import os
import stat

import pytest

from cyclic_dash import settings
from cyclic_dash.jobs.queue import open_queue


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sixteen cores, and only the system files that a test gives."""

    def write(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")

    for name in ("CYCLIC_DASH_THREADS", "CYCLIC_DASH_WORKERS", "WEB_CONCURRENCY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(16), raising=False)
    monkeypatch.setattr(settings, "SYSTEM_ROOT", tmp_path)
    monkeypatch.setattr(settings, "_cpu_quota", settings._cpu_quota.__wrapped__)
    return write


@pytest.mark.parametrize(
    ("group", "files", "cores"),
    [
        ("0::/", {"cpu.max": "max 100000"}, 16),
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/pod/box", {"pod/cpu.max": "50000 100000", "pod/box/cpu.max": "max 100000"}, 1),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, 16),
        ("1:cpu:/docker/1", {"cpu/cpu.cfs_quota_us": 300000, "cpu/cpu.cfs_period_us": 100000}, 3),
    ],
)
def test_a_containers_quota_sets_the_threads_and_workers(machine, group, files, cores):
    machine({"proc/self/cgroup": group} | {f"sys/fs/cgroup/{k}": v for k, v in files.items()})
    assert (settings.threads(), settings.workers()) == (cores, min(cores, 4))


def test_a_platforms_number_of_workers_counts_unless_the_operator_gives_one(machine, monkeypatch):
    monkeypatch.setenv("WEB_CONCURRENCY", "1")
    assert settings.workers() == 1
    monkeypatch.setenv("CYCLIC_DASH_WORKERS", "3")
    assert settings.workers() == 3


@pytest.mark.parametrize("given", ["~/x", "$HOME/x"])
def test_the_cache_folder_that_is_used_is_the_private_one(tmp_path, monkeypatch, given):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("CYCLIC_DASH_CACHE", given)
    store = open_queue().store
    store.set("key", 1, 60)
    store.disconnect()
    assert [path.name for path in tmp_path.iterdir()] == ["x"]
    assert stat.S_IMODE((tmp_path / "x/results").stat().st_mode) == 0o700

"""A container, by imitation: its control groups as files, and its Dockerfile as text."""

import os
import re
from pathlib import PurePosixPath

import pytest

from app.cores import cores
from app.settings import Settings
from app.store.database import address_of
from tests.support import ROOT

PERIOD = {"cpu/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("0::/a/b", {"a/b/cpu.max": "800000 100000", "a/cpu.max": "400000 100000"}, 4),
        ("3:cpuset:/\n2:cpu,cpuacct:/docker/1f", {"cpu/cpu.cfs_quota_us": "300000", **PERIOD}, 3),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", **PERIOD}, 64),
        (None, {}, 64),
    ],
)
def test_the_cores_are_those_of_the_quota(tmp_path, monkeypatch, groups, files, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert cores(tmp_path) == expected


def test_the_image_keeps_sqlites_file_on_a_volume():
    last = dict(re.findall(r"^([A-Z]+) (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE))
    file = address_of(Settings.model_fields["database_url"].default).database
    assert PurePosixPath(last["WORKDIR"], file).is_relative_to(last["VOLUME"])

import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from capgen.cli.main import run

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _refuse_skip((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _refuse_skip((yield), collector.config)


def _refuse_skip(report, config):
    if report.skipped and config.getoption("--no-skips", False):
        report.outcome, report.longrepr = "failed", f"skipped under --no-skips: {report.longrepr}"
    return report


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        outcome = Outcome(status, *capsys.readouterr())
        assert "capgen has a fault" not in outcome.err
        return outcome

    return call


@pytest.fixture
def samples():
    """A folder of other projects' published point files, which their licences keep out of this one."""
    if not (folder := os.environ.get("CAPGEN_SAMPLES")):
        pytest.skip("the published sample files are absent; set CAPGEN_SAMPLES to their folder")
    return Path(folder)


@pytest.fixture(scope="session")
def sage_python():
    """A Python with passagemath, for the tests in peers/."""
    if not (python := os.environ.get("CAPGEN_SAGE_PYTHON")):
        pytest.skip("set CAPGEN_SAGE_PYTHON to a Python with passagemath; see tests/peers/requirements.txt")
    return python


@pytest.fixture
def small_blocks(monkeypatch):
    """Blocks of 64 entries, so that small sets cross many boundaries."""
    monkeypatch.setattr("capcheck.geometry.rows.BLOCK_ENTRIES", 64)

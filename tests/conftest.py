import gc
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # as the command line does: collecting often slows every small table

TESTS = Path(__file__).resolve().parent
# What `python3 run.py test quick` leaves out, besides tests that use `shared` or have `@pytest.mark.slow`.
SLOW = (
    "analysis/test_any_network.py",
    "analysis/test_lane_costs.py",
    "analysis/test_real_costs.py",
    "analysis/test_sums.py",
    "analysis/what_if",
    "benchmarks",
    "browser",
    "cli",
    "example",
    "inputs/importer",
    "inputs/places",
    "inputs/spreadsheets/test_chunks.py",
    "inputs/study_files/test_files.py",
    "inputs/study_files/test_real_costs.py",
    "inputs/study_files/test_version_2.py",
    "install",
    "jobs",
    "modelling/features/test_backbone.py",
    "modelling/features/test_goals.py",
    "modelling/features/test_stock.py",
    "modelling/solver/test_diagnosis.py",
    "modelling/solver/test_odd_studies.py",
    "modelling/study/test_tariffs.py",
    "pages",
    "storage/test_access.py",
    "storage/test_additions.py",
    "storage/test_archive.py",
    "storage/test_crowd.py",
    "storage/test_faults.py",
    "storage/test_models.py",
    "storage/test_workspace.py",
    "test_docs.py",
    "views",
)


@pytest.hookimpl(tryfirst=True)  # before -m chooses by the marks
def pytest_collection_modifyitems(items):
    slow = {TESTS / name for name in SLOW}
    if gone := sorted(str(path) for path in slow if not path.exists()):
        raise pytest.UsageError(f"SLOW in tests/conftest.py names what does not exist: {', '.join(gone)}")
    for item in items:
        if "shared" in item.fixturenames or not slow.isdisjoint([item.path, *item.path.parents]):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference cases and order files that may lie beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the reference files are not beside the checkout, in ../shared")
    return folder


@pytest.fixture(autouse=True)
def _private_data_folder(tmp_path_factory, monkeypatch):
    """No test touches the saved work of whoever runs it."""
    monkeypatch.setenv("LAPCORE_DATA_DIR", str(tmp_path_factory.mktemp("saved")))

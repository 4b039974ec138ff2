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

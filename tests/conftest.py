import json
from pathlib import Path

import pytest

TRACES = Path(__file__).resolve().parents[2] / "shared" / "traces"


@pytest.fixture(scope="session")
def traces():
    """The folder of real traces."""
    if not TRACES.is_dir():
        pytest.skip("the real traces are not in ../shared/traces")
    return TRACES


@pytest.fixture(scope="session")
def expected(traces):
    """The right answers for the real traces."""
    return json.loads((traces / "expected.json").read_text())

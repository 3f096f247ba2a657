import pytest
from hypothesis import HealthCheck, settings

from meter_assets_tests.support import Office

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path / "data")


def pytest_collection_modifyitems(items):
    """The server's tests mostly wait for its daemon, so they start first and the rest run beside them."""
    items.sort(key=lambda item: item.path.name != "test_server.py")


def pytest_make_parametrize_id(val, argname):
    """File contents make unreadable names, and a gzip's holds the time, on which parallel workers would disagree."""
    return argname if isinstance(val, bytes) else None

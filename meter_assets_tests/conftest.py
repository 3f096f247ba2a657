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

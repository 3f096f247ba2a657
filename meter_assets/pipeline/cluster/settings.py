"""Where the cluster is."""

from pydantic import Field

from meter_assets.common.settings import Section


class ClusterSettings(Section):
    section = "cluster"
    scheduler: str = Field(
        "", description="A Dask scheduler's address, as tcp://HOST:PORT; empty works in this process"
    )
    plants_per_shard: int = Field(500, ge=1, description="How many plants one task settles")
    wait_seconds: int = Field(30, ge=1, description="How long to wait for the scheduler, or for a worker to appear")

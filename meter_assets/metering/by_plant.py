"""What the interval stages read, so that a cluster can send each shard its part."""

from meter_assets.pipeline.model import ByPlant

REGISTRY = (
    "plants",
    "measuring_points",
    "meters",
    "meter_periods",
    "frontier_points",
    "frontier_terms",
    "frontier_codes",
)


def reading(*tables: str) -> ByPlant:
    return ByPlant((*REGISTRY, "deliveries", *tables))

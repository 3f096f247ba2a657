"""The Dagster assets, jobs, schedules and sensors."""

import warnings

# Dagster says of every asset that backfill policies are in beta; the version range in pyproject.toml covers that.
warnings.filterwarnings("ignore", message="Parameter `backfill_policy`")
warnings.filterwarnings("ignore", message="Parameter `allow_nonexistent_upstream_partitions`")

"""What workspace.yaml loads. METER_ASSETS_DATA names the data folder."""

from meter_assets.catalog import CATALOG
from meter_assets.common.folder import DataFolder
from meter_assets.orchestration.location import build_definitions

defs = build_definitions(DataFolder.locate(), CATALOG)

"""Made-up plants, with planted faults that show each kind of finding."""

import numpy as np

from meter_assets.common.demo import DEMO_SEED
from meter_assets.common.folder import DataFolder
from meter_assets.metering.demo.faults import plant_faults
from meter_assets.metering.demo.fleet import FLEET, write_registry
from meter_assets.metering.demo.operator import write_operator_files
from meter_assets.metering.demo.reads import generate_reads, write_reads


def write_demo(folder: DataFolder) -> None:
    write_registry(folder)
    reads = generate_reads(FLEET, np.random.default_rng(DEMO_SEED))
    write_operator_files(folder, reads)
    write_reads(folder, plant_faults(reads))

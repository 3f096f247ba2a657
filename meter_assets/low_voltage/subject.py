"""Low voltage, as the catalog sees it."""

from meter_assets.low_voltage import factors, predictions, profiling, supplier_energy
from meter_assets.low_voltage.kinds import KINDS
from meter_assets.low_voltage.settings import LowVoltageSettings, TemperatureModelSettings
from meter_assets.low_voltage.tables import ADJUSTMENT_FACTORS
from meter_assets.pipeline.model import Subject

DEMO_ZONE = "Europe/Lisbon"


SUBJECT = Subject(
    "low_voltage",
    kinds=KINDS,
    stages=(profiling.STAGE, factors.STAGE, supplier_energy.STAGE, predictions.STAGE),
    tables=(ADJUSTMENT_FACTORS,),
    settings=(LowVoltageSettings, TemperatureModelSettings),
    report=f"{__package__}.report",
    demo=f"{__package__}.demo",
    demo_settings=f'[low_voltage]\ntimezone = "{DEMO_ZONE}"',
    daily=True,
)

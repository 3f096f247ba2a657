"""Views by plant, in local time."""

from meter_assets.metering.operator_tables import BILLED_ENERGY
from meter_assets.metering.tables import VALIDATED_MEASURES
from meter_assets.warehouse.sql import SqlFiles
from meter_assets.warehouse.tables import DATE, ENERGY, MONEY, MONTH, PLANT_ID, REAL, TEXT, Column, Table

SQL = SqlFiles(__package__)
LOCAL_COLUMNS = (
    PLANT_ID,
    Column("local_start", "TIMESTAMP", "Start of the interval on the plant's clock, which repeats an hour in autumn"),
    Column("utc_offset", REAL, "How far that clock is ahead of UTC; it tells the repeated hour from the first", "h"),
    Column("local_day", DATE, "The plant's calendar day"),
    Column("timezone", TEXT, "The plant's time zone"),
)
LOCAL_SQL = """timezone(timezone, interval_start) AS local_start, local_start::DATE AS local_day,
    (epoch(local_start) - epoch(interval_start)) / 3600 AS utc_offset"""

LOCAL_ENERGY = Table(
    "local_energy",
    "billed_energy with its plant and local time.",
    (*LOCAL_COLUMNS, *BILLED_ENERGY.columns),
    view_sql=SQL.text("local_energy", local=LOCAL_SQL),
)

LOCAL_MEASURES = Table(
    "local_measures",
    "validated_measures with its plant and local time.",
    (*LOCAL_COLUMNS, *VALIDATED_MEASURES.columns),
    view_sql=SQL.text("local_measures", local=LOCAL_SQL),
)

PLANT_MONTHS = Table(
    "plant_months",
    "Each plant's month over all its frontier points: our own energy, the operator's, and what is billed.",
    (
        PLANT_ID,
        MONTH,
        Column("plant_name", TEXT, "The plant's name"),
        Column("technology", TEXT, "Such as hydro or wind"),
        Column("own_kwh", ENERGY, "Our AO in the whole month", "kWh"),
        Column("compared_own_kwh", ENERGY, "Our AO where the operator has published it", "kWh", optional=True),
        Column("operator_kwh", ENERGY, "The operator's AO", "kWh", optional=True),
        Column("difference_kwh", ENERGY, "compared_own_kwh less operator_kwh", "kWh", optional=True),
        Column("difference_percent", REAL, "The difference, of the operator's AO", "%", optional=True),
        Column("billed_kwh", ENERGY, "Billed AO, held invoices included", "kWh", optional=True),
        Column("energy_amount", MONEY, "Its value before VAT", "EUR", optional=True),
        Column("likely_cause", TEXT, "What the pattern of differences suggests", optional=True),
    ),
    key=("plant_id", "month"),
    view_sql=SQL.text("plant_months"),
)

VIEWS = (LOCAL_ENERGY, LOCAL_MEASURES, PLANT_MONTHS)

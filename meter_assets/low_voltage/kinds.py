"""The files that low-voltage profiling reads."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from meter_assets.common.settings import Settings
from meter_assets.intake.formats.eredes_profiles import LOAD_PROFILE_TABLE, LOSS_PROFILE_TABLE
from meter_assets.intake.formats.open_meteo import OPEN_METEO
from meter_assets.intake.kinds import Kind, Problem, input_table
from meter_assets.low_voltage.settings import zone_of
from meter_assets.warehouse.sql import Connection, SqlFiles
from meter_assets.warehouse.tables import DATE, ENERGY, INTERVAL_START, REAL, TEXT, Column

SQL = SqlFiles(__package__)

CUSTOMER_ID = Column("customer_id", TEXT, "The customer's delivery point")
SUPPLIER_ID = Column("supplier_id", TEXT, "The supplier")
PROFILE = Column("profile", TEXT, "Customer class", choices=("SLV", "A", "B", "C", "PL"))
TARIFF = Column("tariff", TEXT, "The multi-rate tariff")
REGISTER = Column("register", TEXT, "The meter's register, such as peak or off_peak", aliases=("tariff_register",))
TEMPERATURE_COLUMNS = (
    Column("date", DATE, "The day, for a daily mean", optional=True, aliases=("day", "data", "fecha")),
    replace(INTERVAL_START, description="The time, for an hourly value", optional=True),
    Column(
        "temperature_c", REAL, "Air temperature; empty where unknown", "°C", may_be_blank=True, minimum=-60, maximum=60
    ),
)


def _inbox(name: str, what: str, columns: Sequence[Column], key: tuple[str, ...], **options: Any) -> Kind:
    table = input_table(f"delivered_{name}", f"{what}, as delivered, superseded rows included.", columns, key)
    return Kind(name, "inbox", table, timezone=zone_of, **options)


READINGS = _inbox(
    "lv_readings",
    "Low-voltage customers' energy between two meter readings",
    (
        CUSTOMER_ID,
        SUPPLIER_ID,
        Column("start_date", DATE, "First day"),
        Column("end_date", DATE, "Last day, included"),
        Column("kwh", ENERGY, "Energy used on those days", "kWh"),
        replace(PROFILE, optional=True),
        Column(
            "contracted_kva",
            "DECIMAL(9,3)",
            "Gives the class where profile does not",
            "kVA",
            optional=True,
            positive=True,
        ),
        Column("annual_kwh", ENERGY, "Yearly energy, which tells class B from C", "kWh", optional=True, minimum=0),
        replace(TARIFF, description="Needed only where several tariffs have this register", optional=True),
        replace(REGISTER, optional=True),
    ),
    ("customer_id", "start_date", "register"),
    time_column="start_date",
)

CUSTOMER_CHANGES = _inbox(
    "lv_customer_changes",
    "Supplier switches and ends of supply that no reading shows yet",
    (
        CUSTOMER_ID,
        Column("change_date", DATE, "First day with the new supplier, or without supply"),
        replace(SUPPLIER_ID, description="The new supplier; empty where supply ends", may_be_blank=True),
    ),
    ("customer_id", "change_date"),
    time_column="change_date",
)

LOAD_PROFILES = _inbox(
    "load_profiles",
    "Each class's share of a year's energy in each quarter-hour",
    (PROFILE, INTERVAL_START, Column("value", "DECIMAL(18,12)", "A year sums to 1000", minimum=0)),
    ("profile", "interval_start"),
    formats=(LOAD_PROFILE_TABLE,),
)

LOSS_PROFILES = _inbox(
    "loss_profiles",
    "Each network level's losses in each quarter-hour",
    (
        Column("profile", TEXT, "Network level", choices=("BT", "MT", "AT", "AT/RNT", "MAT"), aliases=("level",)),
        INTERVAL_START,
        Column("value", REAL, "Losses as a fraction of the energy delivered, such as 0.09", minimum=0, maximum=1),
    ),
    ("profile", "interval_start"),
    formats=(LOSS_PROFILE_TABLE,),
)

TELEMETERED = _inbox(
    "telemetered",
    "Each supplier's quarter-hourly metered energy",
    (
        SUPPLIER_ID,
        Column("voltage", TEXT, "Where its customers are connected", choices=("VHV", "HV", "MV", "LV")),
        INTERVAL_START,
        Column("kwh", ENERGY, "Energy before losses", "kWh"),
    ),
    ("supplier_id", "voltage", "interval_start"),
)

INFLOW = Column("inflow_kwh", ENERGY, "Energy that entered the network", "kWh")
SPECIAL_REGIME = Column("special_regime_kwh", ENERGY, "Special-regime generation", "kWh")
SYSTEM_BALANCE = _inbox(
    "system_balance",
    "The energy to be shared in each quarter-hour",
    (INTERVAL_START, INFLOW, SPECIAL_REGIME),
    ("interval_start",),
)

TEMPERATURES = _inbox(
    "temperatures", "Observed temperatures", TEMPERATURE_COLUMNS, ("date", "interval_start"), formats=(OPEN_METEO,)
)
TEMPERATURE_FORECASTS = _inbox(
    "temperature_forecasts",
    "Forecast temperatures",
    TEMPERATURE_COLUMNS,
    ("date", "interval_start"),
    formats=(OPEN_METEO,),
)

FACTOR_HISTORY = _inbox(
    "lv_factor_history",
    "Adjustment factors of days that were settled elsewhere, for the temperature model",
    (INTERVAL_START, Column("factor", REAL, "The factor of a quarter-hour or an hour")),
    ("interval_start",),
)


def _check_tariff_periods(db: Connection, settings: Settings) -> list[Problem]:
    return SQL.run(db, "tariff_problems").fetchall()


TARIFF_PERIODS = Kind(
    "tariff_periods",
    "registry",
    input_table(
        "tariff_periods",
        "When each register of a multi-rate low-voltage meter counts.",
        (
            TARIFF,
            REGISTER,
            Column("start_time", TEXT, "Local time, HH:MM, on a quarter-hour"),
            Column("end_time", TEXT, "Excluded; one before start_time runs past midnight"),
            Column("days", TEXT, "By default all", optional=True, choices=("all", "weekday", "saturday", "sunday")),
            Column("season", TEXT, "Legal time; by default all", optional=True, choices=("all", "winter", "summer")),
        ),
        (),
        dated=True,
    ),
    complete=_check_tariff_periods,
)

KINDS = (
    TARIFF_PERIODS,
    READINGS,
    CUSTOMER_CHANGES,
    LOAD_PROFILES,
    LOSS_PROFILES,
    TELEMETERED,
    SYSTEM_BALANCE,
    TEMPERATURES,
    TEMPERATURE_FORECASTS,
    FACTOR_HISTORY,
)

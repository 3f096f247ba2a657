"""The tables that set the system operator's figures beside our own."""

from dataclasses import replace

from meter_assets.metering.kinds import AI, AO, REACTIVE
from meter_assets.metering.tables import INTERVAL_COUNT
from meter_assets.warehouse.sql import SqlFiles
from meter_assets.warehouse.tables import (
    DATE,
    ENERGY,
    FILE_ID,
    FILE_ROW,
    FRONTIER_ID,
    INTEGER,
    INTERVAL_MINUTES,
    INTERVAL_START,
    MONTH,
    TEXT,
    Column,
    Table,
)

SQL = SqlFiles(__package__)
BASIS = Column("basis", TEXT, "Whose AO is billed", choices=("operator", "own"))
COMPARED = (
    Column("own_ao_kwh", ENERGY, "Our AO, where the operator has published it", "kWh", optional=True),
    Column("operator_ao_kwh", ENERGY, "The operator's AO", "kWh", optional=True),
    Column(
        "own_ai_kwh", ENERGY, "Our AI; in a month's total, where the operator has published it", "kWh", optional=True
    ),
    Column("operator_ai_kwh", ENERGY, "The operator's AI", "kWh", optional=True),
)

OPERATOR_MEASURES = Table(
    "operator_measures",
    "The operator's figures that count. Superseded ones stay in delivered_operator_measures.",
    (
        MONTH,
        FRONTIER_ID,
        INTERVAL_START,
        INTERVAL_MINUTES,
        replace(AO, optional=True),
        AI,
        *REACTIVE,
        FILE_ID,
        FILE_ROW,
    ),
    key=("month", "frontier_id", "interval_start"),
)

RECONCILIATION_INTERVALS = Table(
    "reconciliation_intervals",
    "Own and operator's energy in every interval that the operator has published whole, at the coarser length.",
    (
        MONTH,
        FRONTIER_ID,
        INTERVAL_START,
        INTERVAL_MINUTES,
        Column("own_minutes", INTEGER, "Length of our intervals", "min"),
        Column("operator_minutes", INTEGER, "Length of the operator's", "min"),
        *COMPARED,
        BASIS,
    ),
    key=("month", "frontier_id", "interval_start"),
)

RECONCILIATION = Table(
    "reconciliation",
    "Own and operator's totals over the intervals that the operator has published.",
    (
        MONTH,
        FRONTIER_ID,
        *COMPARED,
        INTERVAL_COUNT,
        Column("differing_count", INTEGER, "Intervals that differ, listed in reconciliation_differences"),
        BASIS,
        Column("likely_cause", TEXT, "What the pattern of differences suggests", optional=True),
    ),
    key=("month", "frontier_id"),
)

OBJECTIONS = Table(
    "objections",
    "Draft objections to the operator's figures. Nothing here is billed.",
    (
        MONTH,
        FRONTIER_ID,
        Column("cil", TEXT, "The operator's code for the frontier point"),
        Column("published_kwh", ENERGY, "The operator's AO", "kWh"),
        Column("proposed_kwh", ENERGY, "Our AO for the same intervals, with any estimate", "kWh"),
        Column("estimated_kwh", ENERGY, "The part of it that is a like-day estimate for gaps", "kWh"),
        *(
            Column(f"{side}_q{n}_kvarh", ENERGY, f"The {side} Q{n}", "kvarh", optional=True)
            for n in (2, 3)
            for side in ("published", "proposed")
        ),
        Column("published_on", DATE, "The date of the operator's latest file"),
        Column("due_on", DATE, "The last day to object"),
        Column("comment", TEXT, "The grounds"),
    ),
    key=("month", "frontier_id"),
)

RECONCILIATION_DIFFERENCES = Table(
    "reconciliation_differences",
    "The intervals in which own and operator's energy differ.",
    (MONTH, FRONTIER_ID, INTERVAL_START, INTERVAL_MINUTES, *COMPARED),
    view_sql="FROM reconciliation_intervals WHERE own_ao_kwh <> operator_ao_kwh OR own_ai_kwh <> operator_ai_kwh",
)

BILLED_ENERGY = Table(
    "billed_energy",
    "The AO that is billed: the operator's where it is published and chosen, else our own.",
    (
        MONTH,
        FRONTIER_ID,
        INTERVAL_START,
        INTERVAL_MINUTES,
        AO,
        BASIS,
        Column("source", TEXT, "`operator`, or the source of our own total"),
    ),
    view_sql=SQL.text("billed_energy"),
)

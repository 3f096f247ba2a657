"""The tables of the chain from raw reads to frontier totals."""

from dataclasses import replace

from meter_assets.metering.kinds import AI, AO, ENERGIES, MAGNITUDES, METER_ID, QUALITY_BYTES, REACTIVE, ROLE
from meter_assets.warehouse.sql import SqlFiles
from meter_assets.warehouse.tables import (
    BIGINT,
    BOOLEAN,
    ENERGY,
    FILE_ID,
    FILE_ROW,
    FRONTIER_ID,
    INSTANT,
    INTEGER,
    INTERVAL_MINUTES,
    INTERVAL_START,
    MONTH,
    PLANT_ID,
    POINT_ID,
    RATIO,
    TEXT,
    VALID_FROM,
    VALID_TO,
    Column,
    Table,
)

SQL = SqlFiles(__package__)
SOURCES = ("manual", "principal", "redundant", "check", "scada", "interpolated", "missing")

# An ENUM is much quicker to write than text; in alphabetical order, it also sorts as text does.
SOURCE = Column(
    "source", f"ENUM{tuple(sorted(SOURCES))}", "Where the value came from, from best to worst", choices=SOURCES
)
CODE = Column("code", TEXT, "A code under which it is delivered")
TIMEZONE = Column("timezone", TEXT, "The plant's zone")
FACTOR = Column("factor", RATIO, "Refers the meter's reads to the principal's place")
MAX_KW = Column("max_kw", ENERGY, "The most power that can pass the point", "kW")
STARTS_AT = Column("starts_at", INSTANT, "First instant covered")
ENDS_AT = Column("ends_at", INSTANT, "First instant no longer covered")
INTERVAL_COUNT = Column("interval_count", INTEGER, "Number of intervals")
DECLARED = Column("declared_minutes", INTEGER, "The interval that the file declares, or 0", "min")
AO_AS_READ = replace(AO, optional=True)

METER_PERIODS = Table(
    "meter_periods",
    "Each code of each meter, for the days on which the meter and its point are both in force.",
    (
        CODE,
        METER_ID,
        POINT_ID,
        PLANT_ID,
        ROLE,
        FACTOR,
        INTERVAL_MINUTES,
        MAX_KW,
        TIMEZONE,
        VALID_FROM,
        VALID_TO,
        FILE_ID,
        FILE_ROW,
    ),
    view_sql=SQL.text("meter_periods"),
)

FRONTIER_CODES = Table(
    "frontier_codes",
    "Each code under which the operator may publish a frontier point.",
    (CODE, FRONTIER_ID, PLANT_ID, TIMEZONE, VALID_FROM, VALID_TO, FILE_ID, FILE_ROW),
    view_sql=SQL.text("frontier_codes"),
)

FRONTIER_TERMS = Table(
    "frontier_terms",
    "The measuring points that each row of frontier_points names, in its list or its formulas.",
    (FRONTIER_ID, POINT_ID, VALID_FROM, VALID_TO, FILE_ID, FILE_ROW),
)

FORMULA_HISTORY = Table(
    "formula_history",
    "Every AO and AI formula that the registry has ever held; a list of points stands as their sum.",
    (
        FRONTIER_ID,
        Column("magnitude", TEXT, "The magnitude", choices=MAGNITUDES[:2]),
        Column("formula", TEXT, "The formula as it was written"),
        VALID_FROM,
    ),
)

READ_SOURCES = Table(
    "read_sources",
    "What each file delivered for each meter in a month, superseded reads included.",
    (
        MONTH,
        FILE_ID,
        CODE,
        DECLARED,
        METER_ID,
        POINT_ID,
        ROLE,
        FACTOR,
        MAX_KW,
        Column("grid_minutes", INTEGER, "The point's interval", "min"),
        Column("read_minutes", INTEGER, "The reads' interval, declared or inferred from their times", "min"),
        STARTS_AT,
        ENDS_AT,
        Column("row_count", BIGINT, "Reads that keep to that interval"),
        Column("off_grid_rows", BIGINT, "Reads that do not, and are left out"),
        AO,
        AI,
        *(Column(f"{name}_rows", BIGINT, f"Reads with a value for {name.upper()}") for name in MAGNITUDES[1:]),
    ),
    key=("month", "file_id", "code", "declared_minutes", "starts_at"),
)

SUPERSEDED_READS = Table(
    "superseded_reads",
    "Reads that lost to another for the same meter and interval.",
    (
        MONTH,
        METER_ID,
        CODE,
        DECLARED,
        INTERVAL_START,
        AO_AS_READ,
        AI,
        FILE_ID,
        FILE_ROW,
        Column("winner_file_id", INTEGER, "The file whose read counts"),
        Column("conflicts", BOOLEAN, "Whether the values differ while neither file outranks the other"),
    ),
)

RAW_READS = Table(
    "raw_reads",
    "The meter reads that count, as delivered.",
    (
        MONTH,
        METER_ID,
        POINT_ID,
        ROLE,
        INTERVAL_START,
        INTERVAL_MINUTES,
        AO_AS_READ,
        AI,
        *REACTIVE,
        *QUALITY_BYTES,
        FILE_ID,
        FILE_ROW,
    ),
    view_sql=SQL.text("raw_reads"),
)

VALIDATED_MEASURES = Table(
    "validated_measures",
    "One value for every interval of every point in force.",
    (
        MONTH,
        POINT_ID,
        INTERVAL_START,
        *ENERGIES,
        SOURCE,
        replace(
            SOURCE, name="reactive_source", description="The worst source of Q1-Q4, if not the same", optional=True
        ),
        Column("is_suspect", BOOLEAN, "Whether a suspect read was used"),
        replace(FILE_ID, description="The file of the AO value, or of its first part", optional=True),
        replace(FILE_ROW, optional=True),
    ),
    key=("month", "point_id", "interval_start"),
)

POINT_MONTHS = Table(
    "point_months",
    "Each point's month in brief; two rows where its registry row changes within the month.",
    (
        MONTH,
        POINT_ID,
        PLANT_ID,
        STARTS_AT,
        ENDS_AT,
        INTERVAL_MINUTES,
        INTERVAL_COUNT,
        Column("lacking_principal_count", INTEGER, "Intervals without a clean principal read"),
        Column("depends_from", INSTANT, "How far before its start a read could close its first gap", optional=True),
        Column("depends_until", INSTANT, "How far after its end a read could close its last gap", optional=True),
    ),
    key=("month", "point_id", "starts_at"),
)

UNUSED_READS = Table(
    "unused_reads",
    "Principal reads that were set aside, after their factor.",
    (MONTH, POINT_ID, INTERVAL_START, AO_AS_READ, Column("reason", TEXT, "Why it was set aside"), FILE_ID, FILE_ROW),
)

APPLIED_COEFFICIENTS = Table(
    "applied_coefficients",
    "The loss coefficients used for each stretch of each point's month.",
    (
        MONTH,
        POINT_ID,
        STARTS_AT,
        ENDS_AT,
        *(Column(f"{name}_coefficient", RATIO, f"Multiplies {name.upper()}") for name in MAGNITUDES),
    ),
    key=("month", "point_id", "starts_at"),
)

NET_VALUES = Table(
    "net_values",
    "Validated values after loss coefficients.",
    (MONTH, POINT_ID, INTERVAL_START, *ENERGIES, SOURCE),
    key=("month", "point_id", "interval_start"),
)

FRONTIER_TOTALS = Table(
    "frontier_totals",
    "Our own measure of each frontier point. A total carries the worst source among its inputs.",
    (MONTH, FRONTIER_ID, INTERVAL_START, INTERVAL_MINUTES, *ENERGIES, SOURCE),
    key=("month", "frontier_id", "interval_start"),
)

FRONTIER_MONTHS = Table(
    "frontier_months",
    "Each frontier point's own monthly totals.",
    (
        MONTH,
        FRONTIER_ID,
        PLANT_ID,
        INTERVAL_COUNT,
        Column("interval_lengths", "INTEGER[]", "The lengths of its intervals", "min"),
        Column("substituted_count", INTEGER, "Intervals whose source is not the principal meter"),
        Column("gross_ao_kwh", ENERGY, "What AO would be without loss coefficients", "kWh"),
        *ENERGIES,
    ),
    key=("month", "frontier_id"),
)

OTHER_TABLES = (METER_PERIODS, FRONTIER_CODES, FRONTIER_TERMS, FORMULA_HISTORY, RAW_READS)

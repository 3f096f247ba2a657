"""The tables that the energy correction procedure writes."""

from dataclasses import replace

from meter_assets.tie_lines.kinds import CALIBRATED, CERTIFICATE_ID, END, FREEDOM, GROUP, LINE_ID, LOAD, PHASE
from meter_assets.tie_lines.quantities import DISTRIBUTIONS, RESULTS
from meter_assets.warehouse.tables import (
    BOOLEAN,
    FILE_ID,
    INSTANT,
    INTEGER,
    INTERVAL_START,
    MONEY,
    MONTH,
    REAL,
    TEXT,
    VALID_FROM,
    Column,
    Table,
)

QUANTITY = Column("quantity", TEXT, "The result; energy from B to A is negative", choices=RESULTS)


def _stated(name: str, description: str) -> Column:
    """To the watt-hour."""
    return Column(name, "DECIMAL(18,6)", description, "MWh")


def _unrounded(name: str, description: str) -> Column:
    return Column(name, REAL, description, "MWh")


ECP_RESULTS = Table(
    "ecp_results",
    "A tie line's corrected energies, losses and virtual measuring point: signed totals, and each direction apart.",
    (
        MONTH,
        LINE_ID,
        QUANTITY,
        _stated("value_mwh", "Corrected"),
        _stated("u_mwh", "Its standard uncertainty"),
        _stated("uncorrected_mwh", "The same intervals as metered"),
        _stated("correction_mwh", "Corrected less uncorrected"),
        replace(FREEDOM, description="Effective; empty for infinite"),
        Column("coverage_factor", REAL, "For the coverage probability in the settings"),
        _stated("expanded_mwh", "Expanded uncertainty"),
        Column("correction_eur", MONEY, "The correction at the line's price", "EUR", optional=True),
        Column("expanded_eur", MONEY, "The expanded uncertainty at the line's price", "EUR", optional=True),
        Column("intervals", INTEGER, "The line's usable intervals in the month"),
        Column("missing_intervals", INTEGER, "Those left out; findings says why"),
    ),
    key=("month", "line_id", "quantity"),
)

ECP_INTERVALS = Table(
    "ecp_intervals",
    "Each usable interval of a tie line, corrected and as metered. Nothing is rounded.",
    (
        MONTH,
        LINE_ID,
        INTERVAL_START,
        Column("direction", TEXT, "Of the flow at the corrected virtual point", choices=("a_to_b", "b_to_a")),
        _unrounded("energy_a_mwh", "Corrected energy at end A"),
        _unrounded("energy_b_mwh", "Corrected energy at end B"),
        _unrounded("losses_mwh", "Their difference"),
        _unrounded("losses_a_mwh", "Operator A's share"),
        _unrounded("losses_b_mwh", "Operator B's share"),
        _unrounded("virtual_point_mwh", "Corrected energy at the border"),
        _unrounded("virtual_point_u_mwh", "Its standard uncertainty; intervals are not independent"),
        _unrounded("uncorrected_a_mwh", "As metered at end A"),
        _unrounded("uncorrected_b_mwh", "As metered at end B"),
        _unrounded("uncorrected_virtual_point_mwh", "At the border, from those"),
    ),
    key=("month", "line_id", "interval_start"),
)

ECP_FILES = Table(
    "ecp_files",
    "The files whose readings a tie line's month rests on.",
    (
        MONTH,
        LINE_ID,
        END,
        FILE_ID,
        Column("first_interval", INSTANT, "Start of the first interval taken from it"),
        Column("last_interval", INSTANT, "Start of the last"),
        Column("row_count", INTEGER, "Rows taken from it"),
    ),
    key=("month", "line_id", "end", "file_id"),
)

ECP_BUDGETS = Table(
    "ecp_uncertainty_budgets",
    "What each certified error contributes to each result's uncertainty.",
    (
        MONTH,
        LINE_ID,
        QUANTITY,
        Column("rank", INTEGER, "1 for the largest contribution"),
        END,
        PHASE,
        replace(CALIBRATED, name="input"),
        LOAD,
        replace(VALID_FROM, description="The certificate's first day"),
        CERTIFICATE_ID,
        Column("superseded", BOOLEAN, "Whether a later certificate took over within the month"),
        Column("estimate", REAL, "The error, in the input's unit"),
        Column("distribution", TEXT, "Its distribution", choices=DISTRIBUTIONS),
        Column("standard_uncertainty", REAL, "In the input's unit"),
        FREEDOM,
        GROUP,
        Column("sensitivity", REAL, "The result's change for one unit of the input, summed over the month", "MWh"),
        _unrounded("contribution_mwh", "Sensitivity times standard uncertainty"),
        Column("variance_mwh2", REAL, "Its square, with half of each of its covariance terms", "MWh²"),
        Column("share", REAL, "That over the result's variance; negative where correlated errors cancel"),
    ),
    key=("month", "line_id", "quantity", "rank"),
)

ECP_MONTE_CARLO = Table(
    "ecp_monte_carlo",
    "Each result by propagation of distributions, as a check on its first-order interval.",
    (
        MONTH,
        LINE_ID,
        QUANTITY,
        Column("trials", INTEGER, "Draws"),
        _stated("mean_mwh", "Their mean"),
        _stated("u_mwh", "Their standard deviation"),
        _stated("low_mwh", "Lower end of the probabilistically symmetric coverage interval"),
        _stated("high_mwh", "Upper end"),
        Column("confirmed", BOOLEAN, "Whether both ends are within the tolerance of the first-order interval's"),
    ),
    key=("month", "line_id", "quantity"),
)

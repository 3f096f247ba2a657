"""The files that the energy correction procedure reads."""

from dataclasses import replace

from meter_assets.intake.kinds import Kind, input_table
from meter_assets.tie_lines.quantities import DISTRIBUTIONS, ENDS, INSTRUMENTS, PHASES
from meter_assets.tie_lines.registry_checks import check_certificates, check_lines
from meter_assets.warehouse.sql import SqlFiles
from meter_assets.warehouse.tables import INTEGER, INTERVAL_MINUTES, INTERVAL_START, PRICE, REAL, TEXT, Column

SQL = SqlFiles(__package__)

LINE_ID = Column("line_id", TEXT, "The tie line")
END = Column("end", TEXT, "The line's end", choices=ENDS)
PHASE = Column("phase", INTEGER, "Empty for the meter", optional=True, choices=PHASES)
CALIBRATED = Column("quantity", TEXT, "The error; a voltage drop is negative", choices=tuple(INSTRUMENTS))
LOAD = Column("load_pct", REAL, "Load point, of the rating", "%", optional=True, minimum=0, aliases=("load_point",))
CERTIFICATE_ID = Column("certificate_id", TEXT, "The laboratory's reference", optional=True)
GROUP = Column("correlation_group", TEXT, "A line's errors with one name here are correlated", optional=True)
FREEDOM = Column("degrees_of_freedom", REAL, "Empty for infinite", optional=True, minimum=1, aliases=("dof",))

LINES = Kind(
    "tie_lines",
    "registry",
    input_table(
        "tie_lines",
        "Lines between two operators, metered at both ends.",
        (
            LINE_ID,
            Column("operator_a", TEXT, "The operator at end A"),
            Column("operator_b", TEXT, "The operator at end B"),
            Column("length_a_km", REAL, "From end A to the border", "km", minimum=0),
            Column("length_b_km", REAL, "From the border to end B", "km", minimum=0),
            replace(INTERVAL_MINUTES, choices=(1, 5, 10, 15, 30, 60)),
            Column("timezone", TEXT, "The zone of its days and months; by default the folder's", optional=True),
            Column("price_eur_mwh", PRICE, "Values the correction and the uncertainty", "EUR/MWh", optional=True),
            Column("nominal_voltage_kv", REAL, "Between phases, such as 400", "kV", optional=True, positive=True),
        ),
        ("line_id",),
        dated=True,
    ),
    complete=check_lines,
    shares_name=True,
)

CERTIFICATES = Kind(
    "certificates",
    "registry",
    input_table(
        "certificates",
        "The errors of a tie line's instruments. Each row gives one of standard_uncertainty, expanded_uncertainty, "
        "half_width and accuracy_class.",
        (
            replace(LINE_ID, references="tie_lines.line_id"),
            END,
            PHASE,
            CALIBRATED,
            Column("value", REAL, "In per cent or minutes of arc; empty with a class", optional=True),
            Column("standard_uncertainty", REAL, "In the value's unit", optional=True, minimum=0),
            Column("expanded_uncertainty", REAL, "Needs coverage_factor", optional=True, minimum=0),
            Column("coverage_factor", REAL, "The certificate's k", optional=True, minimum=1, aliases=("k",)),
            Column("half_width", REAL, "Of the limits around the value", optional=True, minimum=0),
            Column(
                "accuracy_class", TEXT, "Such as 0.2S, for want of a calibration", optional=True, aliases=("class",)
            ),
            Column(
                "distribution", TEXT, "By default normal; rectangular for limits", optional=True, choices=DISTRIBUTIONS
            ),
            LOAD,
            Column("rated_current_a", REAL, "Primary; for load points", "A", optional=True, positive=True),
            Column("rated_voltage_kv", REAL, "Primary, to earth; for load points", "kV", optional=True, positive=True),
            GROUP,
            Column("correlation", REAL, "Within the group; by default 1", optional=True, minimum=0, maximum=1),
            FREEDOM,
            CERTIFICATE_ID,
        ),
        ("line_id", "end", "phase", "quantity", "load_pct"),
        dated=True,
    ),
    complete=check_certificates,
)

READINGS = Kind(
    "tie_lines",
    "inbox",
    input_table(
        "delivered_tie_lines",
        "Readings at the ends of tie lines, as delivered, superseded rows included. At both ends current counts from A to B.",
        (
            LINE_ID,
            END,
            INTERVAL_START,
            replace(PHASE, description="Empty for the energy of all three"),
            Column("voltage_kv", REAL, "To earth", "kV", optional=True, minimum=0),
            Column("current_a", REAL, "Magnitude; the angle gives the direction", "A", optional=True, minimum=0),
            Column("angle_deg", REAL, "Of the voltage less the current", "°", optional=True, minimum=-360, maximum=360),
            Column(
                "energy_mwh",
                REAL,
                "The meter's active energy; negative from B to A",
                "MWh",
                optional=True,
                aliases=("meter_energy_mwh", "active_mwh", "active_energy_mwh"),
            ),
            Column(
                "reactive_mvarh",
                REAL,
                "Positive where the current lags; needed without voltage, current and angle",
                "Mvarh",
                optional=True,
                aliases=("reactive_energy_mvarh",),
            ),
        ),
        ("line_id", "end", "phase", "interval_start"),
    ),
    code_column="line_id",
    zones_sql="SELECT line_id AS code, min(timezone) AS timezone FROM tie_lines WHERE timezone NOTNULL GROUP BY line_id",
)

KINDS = (LINES, CERTIFICATES, READINGS)

"""The files that metering reads."""

from dataclasses import replace

from meter_assets.intake.formats.eredes import LOAD_DIAGRAM
from meter_assets.intake.formats.simel import NOT_MEASURES, SIMEL
from meter_assets.intake.kinds import Kind, input_table
from meter_assets.metering.registry_checks import (
    check_manual_entries,
    check_meters,
    complete_frontiers,
    complete_plants,
)
from meter_assets.warehouse.tables import (
    DATE,
    ENERGY,
    FRONTIER_ID,
    INTEGER,
    INTERVAL_MINUTES,
    INTERVAL_START,
    PLANT_ID,
    POINT_ID,
    RATIO,
    TEXT,
    Column,
)

INTERVAL_LENGTHS = (1, 5, 10, 15, 20, 30, 60)
ROLES = ("principal", "redundant", "check", "scada")
MAGNITUDES = ("ao", "ai", "q1", "q2", "q3", "q4")

AO = Column("ao_kwh", ENERGY, "Active energy out of the plant", "kWh")
AI = Column("ai_kwh", ENERGY, "Active energy into the plant; NULL where not metered", "kWh", optional=True)
REACTIVE = tuple(
    Column(f"q{n}_kvarh", ENERGY, f"Reactive energy in quadrant {n}; NULL where not metered", "kvarh", optional=True)
    for n in range(1, 5)
)
ENERGIES = (AO, AI, *REACTIVE)
METER_ID = Column("meter_id", TEXT, "The meter")
ROLE = Column("role", TEXT, "The meter's place in the substitution order", choices=ROLES)
OF_PLANT = replace(PLANT_ID, references="plants.plant_id")
OF_POINT = replace(POINT_ID, references="measuring_points.point_id")
DECLARED_MINUTES = replace(
    INTERVAL_MINUTES, description="Length of the interval, if the file says", optional=True, choices=INTERVAL_LENGTHS
)
QUALITY_BYTES = tuple(
    Column(name, INTEGER, description, optional=True, minimum=0, maximum=255)
    for name, description in [
        ("quality", "Quality byte of AO and AI, and of any magnitude without its own"),
        *((f"q{n}_quality", f"Quality byte of Q{n}") for n in range(1, 5)),
    ]
)


def _text(name: str, description: str) -> Column:
    return Column(name, TEXT, description, optional=True)


def _party(role: str) -> list[Column]:
    details = {
        "name": "legal name",
        "tax_id": "tax number",
        "address": "street address",
        "postcode": "postcode",
        "town": "town",
        "province": "province",
        "country": "country, as an ISO code such as ESP",
        "email": "e-mail address",
    }
    return [_text(f"{role}_{name}", f"The {role}'s {meaning}") for name, meaning in details.items()]


PLANTS = Kind(
    "plants",
    "registry",
    input_table(
        "plants",
        "The generating plants. The owner issues a plant's invoices to the buyer.",
        (
            PLANT_ID,
            Column("name", TEXT, "Its name"),
            Column("technology", TEXT, "Such as hydro or wind"),
            Column("capacity_kw", ENERGY, "Installed capacity", "kW", positive=True),
            _text("timezone", "The zone of its days and months; by default the folder's"),
            *_party("owner"),
            *_party("buyer"),
            _text("legal_code", "Its number in the official register"),
            _text("market_code", "Its market unit"),
        ),
        ("plant_id",),
    ),
    complete=complete_plants,
)

MEASURING_POINTS = Kind(
    "measuring_points",
    "registry",
    input_table(
        "measuring_points",
        "The places where energy is measured.",
        (
            POINT_ID,
            OF_PLANT,
            replace(INTERVAL_MINUTES, choices=INTERVAL_LENGTHS),
            Column("max_kw", ENERGY, "The most power that can pass", "kW", positive=True),
            Column(
                "point_type", INTEGER, "Regulatory type; by default from max_kw", optional=True, choices=(1, 2, 3, 4, 5)
            ),
            Column(
                "purpose",
                TEXT,
                "What it measures; by default generation",
                optional=True,
                choices=("generation", "auxiliary", "consumption", "other"),
            ),
            Column("annual_mwh", ENERGY, "Yearly energy, which types a point of purpose other", "MWh", optional=True),
        ),
        ("point_id",),
        dated=True,
    ),
)

METERS = Kind(
    "meters",
    "registry",
    input_table(
        "meters",
        "The meters at each point.",
        (
            METER_ID,
            OF_POINT,
            ROLE,
            Column(
                "factor", RATIO, "Refers its reads to the principal's place; by default 1", optional=True, positive=True
            ),
            Column("last_verified", DATE, "Its last verification", optional=True),
            _text("make", "Manufacturer"),
            _text("model", "Model"),
            _text("serial", "Serial number"),
            replace(
                _text("codes", "Other codes it is delivered under, separated by spaces"),
                aliases=("aliases", "other_codes"),
            ),
        ),
        ("meter_id",),
        dated=True,
    ),
    complete=check_meters,
)

LOSS_COEFFICIENTS = Kind(
    "loss_coefficients",
    "registry",
    input_table(
        "loss_coefficients",
        "What refers a point's energy to the frontier.",
        (
            OF_POINT,
            Column("magnitude", TEXT, "The magnitude", choices=MAGNITUDES),
            Column("coefficient", RATIO, "Multiplies the validated value", positive=True),
        ),
        ("point_id", "magnitude"),
        dated=True,
    ),
)

FRONTIER_POINTS = Kind(
    "frontier_points",
    "registry",
    input_table(
        "frontier_points",
        "The places where energy is sold, and how each follows from measuring points.",
        (
            FRONTIER_ID,
            OF_PLANT,
            Column("configuration", TEXT, "How it is measured", choices=("principal", "phases", "formula")),
            _text("points", "Its measuring points, separated by spaces"),
            *(_text(f"formula_{name}", f"The formula for {name.upper()}") for name in MAGNITUDES),
            replace(
                _text("codes", "The operator's codes for it, separated by spaces; its CIL first"), aliases=("cil",)
            ),
            Column("read_by", TEXT, "Who reads it officially", optional=True, choices=("operator", "distributor")),
        ),
        ("frontier_id",),
        dated=True,
    ),
    complete=complete_frontiers,
)

MANUAL_ENTRIES = Kind(
    "manual_entries",
    "registry",
    input_table(
        "manual_entries",
        "Values that a person has put in place of the meters'. A blank magnitude is left to the meters.",
        (
            OF_POINT,
            INTERVAL_START,
            *(replace(column, minimum=0) for column in ENERGIES),
            Column("author", TEXT, "Who entered it"),
            Column("reason", TEXT, "Why the meters' value was replaced"),
        ),
        ("point_id", "interval_start"),
    ),
    code_column="point_id",
    zones_sql="""SELECT point_id AS code, min(timezone) AS timezone
                 FROM measuring_points JOIN plants USING (plant_id) GROUP BY point_id""",
    complete=check_manual_entries,
)

READS = Kind(
    "reads",
    "inbox",
    input_table(
        "delivered_reads",
        "Every meter read as delivered, superseded ones and those of unknown meters included.",
        (
            replace(METER_ID, description="The meter, under the code it was delivered with"),
            INTERVAL_START,
            DECLARED_MINUTES,
            replace(AO, may_be_blank=True),
            AI,
            *REACTIVE,
            *QUALITY_BYTES,
        ),
        ("meter_id", "interval_start"),
    ),
    formats=(SIMEL, NOT_MEASURES, LOAD_DIAGRAM),
    code_column="meter_id",
    zones_sql="SELECT code, min(timezone) AS timezone FROM meter_periods GROUP BY code",
)

OPERATOR = Kind(
    "operator",
    "inbox",
    input_table(
        "delivered_operator_measures",
        "Every figure that the system operator has published, superseded ones included.",
        (
            replace(FRONTIER_ID, description="The frontier point, under the code it was delivered with"),
            INTERVAL_START,
            DECLARED_MINUTES,
            replace(AO, may_be_blank=True, minimum=0),
            *(replace(column, minimum=0) for column in (AI, *REACTIVE)),
        ),
        ("frontier_id", "interval_start"),
    ),
    formats=(SIMEL, NOT_MEASURES),
    code_column="frontier_id",
    zones_sql="SELECT code, min(timezone) AS timezone FROM frontier_codes GROUP BY code",
)

KINDS = (PLANTS, MEASURING_POINTS, METERS, LOSS_COEFFICIENTS, FRONTIER_POINTS, MANUAL_ENTRIES, READS, OPERATOR)

"""The files that system services read."""

from dataclasses import replace

from meter_assets.common.settings import Settings
from meter_assets.intake.kinds import Kind, Problem, input_table
from meter_assets.system_services.products import CHARGES, DECLARED_ITEMS, PRODUCTS, RESERVES, WARMTHS
from meter_assets.system_services.settings import zone_of
from meter_assets.warehouse.sql import Connection
from meter_assets.warehouse.tables import BOOLEAN, INSTANT, INTEGER, INTERVAL_START, PRICE, TEXT, Column

QUANTITY = "DECIMAL(12,3)"
VOLUME = "DECIMAL(18,6)"
# Keeps a half hour's integral of thousandths over microseconds within 64 bits.
LARGEST = 1_000_000

UNIT_ID = Column("unit_id", TEXT, "The providing unit")
PROVIDER_ID = Column("provider_id", TEXT, "The service provider")
PRODUCT = Column("product", TEXT, "The system service", choices=PRODUCTS)
CURRENCY = Column("currency", TEXT, "Currency of the money", choices=("EUR", "GBP"))
RATE = Column("rate", PRICE, "Price of a unit of volume for an hour", minimum=0)
VAT_RATE = Column("vat_rate", "DECIMAL(7,6)", "VAT as a fraction, such as 0.23", minimum=0, maximum=1)
CHARGE = Column("charge", TEXT, "The kind of event", choices=CHARGES)
ITEM = Column("item", TEXT, "Which incentive or other variety, such as min_generation", optional=True)
CHANGED_AT = Column("changed_at", INSTANT, "The instant from which the values hold")
KNOWN_UNIT = replace(UNIT_ID, references="service_units.unit_id")
PARTY = (
    Column("name", TEXT, "Legal name"),
    *(
        Column(name, TEXT, f"{meaning}, for invoices", optional=True)
        for name, meaning in (
            ("tax_id", "VAT number"),
            ("address", "Street address"),
            ("postcode", "Postcode"),
            ("town", "Town"),
            ("province", "County or province"),
            ("country", "Country"),
            ("email", "E-mail address"),
        )
    ),
)


def quantity(name: str, description: str, unit: str, *, optional: bool = True, signed: bool = False) -> Column:
    return Column(name, QUANTITY, description, unit, optional, minimum=-LARGEST if signed else 0, maximum=LARGEST)


def flag(name: str, description: str) -> Column:
    return Column(name, BOOLEAN, description, optional=True)


def _registry(name: str, description: str, key: tuple[str, ...], *columns: Column) -> Kind:
    return Kind(name, "registry", input_table(name, description, columns, key, dated=True))


def _inbox(name: str, description: str, key: tuple[str, ...], time: str, *columns: Column) -> Kind:
    table = input_table(f"delivered_{name}", f"{description} Superseded rows are kept.", columns, key)
    return Kind(
        name, "inbox", table, code_column="unit_id" if "unit_id" in key else "", time_column=time, timezone=zone_of
    )


OPERATORS = _registry(
    "service_operators",
    "The system operator that buys services, and issues the invoices, in each currency.",
    ("currency",),
    CURRENCY,
    *PARTY,
    VAT_RATE,
)

PROVIDERS = _registry(
    "service_providers",
    "The parties that are paid for system services.",
    ("provider_id",),
    PROVIDER_ID,
    *PARTY,
    replace(VAT_RATE, description="VAT as a fraction, where it is not the operator's", optional=True),
)

UNITS = _registry(
    "service_units",
    "The units that provide system services, and their contracted characteristics.",
    ("unit_id",),
    UNIT_ID,
    replace(PROVIDER_ID, references="service_providers.provider_id"),
    Column(
        "technology",
        TEXT,
        "Kind of unit",
        choices=("synchronous", "wind", "battery", "demand_side", "interconnector"),
    ),
    CURRENCY,
    replace(quantity("capacity_mw", "Registered capacity, RCAP", "MW", optional=False), positive=True),
    quantity("min_generation_mw", "MinGen; below 0 for a unit that imports", "MW", optional=False, signed=True),
    quantity("ssrp_min_generation_mw", "MinGen for SSRP, where it differs", "MW"),
    quantity("kinetic_energy_mws", "Stored kinetic energy, for SIR", "MWs"),
    quantity("lead_mvar", "Contracted leading reactive power, for SSRP", "Mvar"),
    quantity("lag_mvar", "Contracted lagging reactive power, for SSRP", "Mvar"),
    quantity("min_srp_mw", "MinSRP: the output from which a wind farm gives SSRP; by default 0", "MW"),
    quantity("max_down_time_hours", "How long a demand-side unit can stay dispatched", "h"),
    flag("stores_energy", "Whether stored_mwh limits it; by default only a battery"),
)

CONTRACTS = _registry(
    "service_contracts",
    "The products that each unit is paid for.",
    ("unit_id", "product"),
    KNOWN_UNIT,
    PRODUCT,
    replace(
        quantity("max_volume", "Contracted maximum; needed for ramping, and by default a reserve curve's top", ""),
        maximum=100 * LARGEST,
    ),
    quantity("gmn_mw", "Where a reserve curve starts; by default MinGen, and 0 for RRD", "MW", signed=True),
    Column("response", TEXT, "Sets the scalar of POR, SOR and TOR1", optional=True, choices=("dynamic", "static")),
    Column("product_scalar", "DECIMAL(9,6)", "The scalar itself", optional=True, minimum=0, maximum=100),
    flag("flexible", "Whether flexible_mw replaces a ramping product's potential"),
    quantity("flexible_mw", "The potential by fuel changeover or an open-cycle start", "MW"),
)

CURVES = _registry(
    "service_reserve_curves",
    "The corners of each contract's reserve characteristic.",
    ("unit_id", "product", "measured_from", "offset_mw"),
    KNOWN_UNIT,
    replace(PRODUCT, choices=RESERVES),
    Column("measured_from", TEXT, "Upwards from GMN, or downwards from the availability", choices=("GMN", "GMX")),
    quantity("offset_mw", "The corner's distance from there", "MW", optional=False),
    quantity("reserve_mw", "The reserve at that output", "MW", optional=False),
)

OFFERS = _registry(
    "service_offers",
    "Technical offer data of synchronous units: warmth and start-up.",
    ("unit_id",),
    KNOWN_UNIT,
    quantity("min_stable_mw", "Minimum stable generation, where load-up ends", "MW", optional=False),
    Column("hot_hours", QUANTITY, "It is hot until this long after desynchronising", "h", minimum=0, maximum=2000),
    Column("warm_hours", QUANTITY, "It is warm until this long after desynchronising", "h", minimum=0, maximum=2000),
    *(quantity(f"{w}_start_minutes", f"Time to synchronise when {w}", "min", optional=False) for w in WARMTHS),
)

OFFER_STEPS = _registry(
    "service_offer_steps",
    "Load-up and ramp-up trajectories: on reaching a level, wait, and then rise at a rate.",
    ("unit_id", "phase", "step"),
    KNOWN_UNIT,
    Column("phase", TEXT, "Load-up at a warmth, or ramp-up", choices=(*WARMTHS, "ramp_up")),
    Column("step", INTEGER, "Its place in the phase"),
    quantity(
        "level_mw", "Break point or trigger; load-up's first is the block load", "MW", optional=False, signed=True
    ),
    quantity("wait_minutes", "Soak or dwell time at that level", "min"),
    quantity("rate_mw_min", "Rate from that level on; if empty, it stays as it was", "MW/min", signed=True),
)

RATES = _registry("service_rates", "The tariff of each product.", ("product", "currency"), PRODUCT, CURRENCY, RATE)

PERFORMANCE_SCALARS = _registry(
    "service_performance_scalars",
    "Performance scalars; 1 where there is none.",
    ("unit_id", "product"),
    KNOWN_UNIT,
    replace(PRODUCT, choices=tuple(product for product in PRODUCTS if product != "SIR")),
    Column("scalar", "DECIMAL(8,6)", "Multiplies the payment", minimum=0, maximum=10),
)

SCARCITY_BANDS = _registry(
    "service_scarcity_bands",
    "Scarcity scalars by non-synchronous penetration; 1 where no band is reached.",
    ("product", "above_percent"),
    replace(PRODUCT, description="If empty, every product but SIR that has no bands of its own", optional=True),
    Column("above_percent", "DECIMAL(9,6)", "The band starts above this penetration", "%", minimum=-1, maximum=200),
    Column("scalar", "DECIMAL(6,3)", "Multiplies the payment", minimum=0, maximum=100),
)

CHARGE_RATES = _registry(
    "service_charge_rates",
    "The rates of other system charges.",
    ("charge", "item", "currency"),
    CHARGE,
    replace(ITEM, description="If empty, every item without a rate of its own"),
    CURRENCY,
    replace(RATE, description="For a trip, per MW of short notice, or per unit of quantity and hour"),
)

SIGNAL_COLUMNS = (
    quantity("output_mw", "Output, or demand reduction; below 0 when importing", "MW", signed=True),
    quantity("availability_mw", "Availability", "MW", signed=True),
    quantity("stored_mwh", "Remaining energy", "MWh"),
    flag("connected", "Synchronised or connected"),
    flag("avr_on", "Under automatic voltage regulation; no until stated"),
    flag("can_start", "Able to start when off; yes until stated"),
    flag("reactive_capable", "Capable of SSRP; yes until stated"),
    flag("fault_capable", "Capable of DRR and FPFAPR; yes until stated"),
)

SIGNALS = _inbox(
    "service_signals",
    "Step changes of each unit's signals; an empty cell is no change.",
    ("unit_id", "changed_at"),
    "changed_at",
    UNIT_ID,
    CHANGED_AT,
    *SIGNAL_COLUMNS,
)

DECLARATIONS = _inbox(
    "service_declarations",
    "Declared capabilities, each holding until the next.",
    ("unit_id", "changed_at", "item"),
    "changed_at",
    UNIT_ID,
    CHANGED_AT,
    Column("item", TEXT, "A product, or leading or lagging reactive power", choices=DECLARED_ITEMS),
    replace(
        quantity("value", "MW or Mvar; if empty, the contracted maximum again", "", optional=False), may_be_blank=True
    ),
)

SNSP_PERCENT = Column(
    "snsp_percent", "DECIMAL(9,6)", "Average non-synchronous penetration", "%", minimum=0, maximum=200
)
PENETRATION = _inbox(
    "service_penetration",
    "The system's non-synchronous penetration in each half hour.",
    ("interval_start",),
    "interval_start",
    INTERVAL_START,
    SNSP_PERCENT,
)

EVENT_COLUMNS = (
    UNIT_ID,
    Column("occurred_at", INSTANT, "When it happened or began"),
    CHARGE,
    ITEM,
    quantity("quantity", "MW lost or declared down, or the shortfall; 0 cancels the event", "", optional=False),
    quantity("notice_minutes", "The notice given, for short_notice", "min"),
    quantity("hours", "How long it lasted; needed for incentive, and by default 1 for RoCoF", "h"),
)
EVENTS = _inbox(
    "service_events",
    "Trips, short-notice declarations, incentives and RoCoF items.",
    ("unit_id", "occurred_at", "charge", "item"),
    "occurred_at",
    *EVENT_COLUMNS,
)

STATEMENTS = _inbox(
    "service_statements",
    "The operator's own figures, to compare with ours.",
    ("unit_id", "interval_start", "product"),
    "interval_start",
    UNIT_ID,
    INTERVAL_START,
    PRODUCT,
    Column("volume", VOLUME, "Available volume in the half hour"),
    Column("amount", PRICE, "Payment for the half hour, in the unit's currency", optional=True),
)


def _check_contracts(db: Connection, settings: Settings) -> list[Problem]:
    return db.execute(
        """SELECT file_id, file_row, problem FROM (
               SELECT *, CASE
                   WHEN product IN ('SIR', 'SSRP') AND product_scalar IS NOT NULL THEN product || ' takes no product_scalar'
                   WHEN flexible AND product NOT LIKE 'RM_' THEN 'only a ramping product can be flexible'
                   WHEN flexible AND flexible_mw IS NULL THEN 'a flexible contract needs flexible_mw'
               END AS problem FROM service_contracts
           ) WHERE problem IS NOT NULL"""
    ).fetchall()


KINDS = (
    OPERATORS,
    PROVIDERS,
    UNITS,
    replace(CONTRACTS, complete=_check_contracts),
    CURVES,
    OFFERS,
    OFFER_STEPS,
    RATES,
    PERFORMANCE_SCALARS,
    SCARCITY_BANDS,
    CHARGE_RATES,
    SIGNALS,
    DECLARATIONS,
    PENETRATION,
    EVENTS,
    STATEMENTS,
)

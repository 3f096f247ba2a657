"""The files that tell of interruptions."""

from dataclasses import replace

from meter_assets.intake.formats.interruptions import INTERRUPTION_FILE
from meter_assets.intake.kinds import Kind, input_table
from meter_assets.interruptions.settings import zone_of
from meter_assets.warehouse.tables import ENERGY, FRONTIER_ID, INSTANT, INTERVAL_START, RATIO, TEXT, Column

WINDOW_START = Column("window_start", INSTANT, "Start of the file's window")
WINDOW_END = Column("window_end", INSTANT, "Its end")
CAP_KW = Column("cap_kw", ENERGY, "The power that the producer was told not to exceed", "kW", optional=True, minimum=0)

INTERRUPTIONS = Kind(
    "interruptions",
    "inbox",
    input_table(
        "delivered_interruptions",
        "Every row of the operator's interruption files, superseded versions included.",
        (
            Column("record", TEXT, "The sort of row", choices=("window", "order", "ratio", "data")),
            WINDOW_START,
            WINDOW_END,
            replace(FRONTIER_ID, description="The producer of an order or data row", optional=True),
            Column("quarter_start", INSTANT, "Start of a ratio or data row's quarter-hour", optional=True),
            CAP_KW,
            Column("ratio", RATIO, "Racio, as received", optional=True),
            *(
                Column(f"{place}_value", ENERGY, f"The {place} value of Dados, as received", optional=True)
                for place in ("first", "second", "third")
            ),
            Column("flag", TEXT, "The letter that ends Dados, as received", optional=True),
        ),
        ("window_start", "window_end", "record", "frontier_id", "quarter_start"),
    ),
    formats=(INTERRUPTION_FILE,),
    time_column="window_start",
    timezone=zone_of,
)

ESTIMATES = Kind(
    "interruption_estimates",
    "inbox",
    input_table(
        "delivered_interruption_estimates",
        "The operator's estimates of what a producer would have made, by quarter-hour, superseded ones included.",
        (FRONTIER_ID, INTERVAL_START, Column("estimated_kwh", ENERGY, "Energy without the order", "kWh", minimum=0)),
        ("frontier_id", "interval_start"),
    ),
    code_column="frontier_id",
    timezone=zone_of,
)

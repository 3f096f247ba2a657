"""The stage that works out available volumes."""

from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import files_between, in_force, months_delivered
from meter_assets.pipeline.model import Rule, Stage
from meter_assets.quality.expectations import Audit, zero
from meter_assets.system_services.kinds import (
    CONTRACTS,
    CURVES,
    DECLARATIONS,
    EVENTS,
    OFFER_STEPS,
    OFFERS,
    SIGNALS,
    UNITS,
)
from meter_assets.system_services.settings import VolumeSettings
from meter_assets.system_services.tables import SERVICE_AVERAGES, SERVICE_UNIT_FILES, SERVICE_VOLUMES, SQL
from meter_assets.system_services.window import CARRIED_DECLARATIONS, CARRIED_SIGNALS, READ_FROM, READ_UNTIL
from meter_assets.warehouse.sql import Connection


def work_out_volumes(db: Connection, month: date, settings: Settings) -> None:
    from meter_assets.system_services.volumes.month import settle_units

    settle_units(db, month, settings)
    raise_findings_from(db, month, SQL.text("volume_findings"), timezone=settings.timezone)


STAGE = Stage(
    "service_volumes",
    "Each unit's available volume by product and half hour, from time-weighted signals and declarations.",
    work_out_volumes,
    outputs=(SERVICE_VOLUMES, SERVICE_AVERAGES, SERVICE_UNIT_FILES),
    gate=(
        Audit(
            "contracts",
            SQL.text("volumes_gate"),
            (
                *zero("Every contracted half hour has a volume, and no other has", "uneven_days"),
                *zero("No volume is negative", "negative"),
                *zero("No volume exceeds its capability, declaration or contract", "excessive"),
            ),
        ),
    ),
    inputs={
        **{kind.name: in_force(kind) for kind in (UNITS, CONTRACTS, CURVES, OFFERS, OFFER_STEPS)},
        **{kind.name: files_between(kind, READ_FROM, READ_UNTIL) for kind in (SIGNALS, DECLARATIONS)},
        "carried_signals": CARRIED_SIGNALS,
        "carried_declarations": CARRIED_DECLARATIONS,
    },
    settings=(VolumeSettings,),
    # Events count too, so that a month whose signals have not arrived is not invoiced on its charges alone.
    months_sql=f"""SELECT month FROM ({months_delivered(SIGNALS)} UNION {months_delivered(EVENTS)}) months(month)
        WHERE EXISTS (FROM service_contracts WHERE in_force(valid_from, valid_to, month))""",
    rules=(
        Rule(
            "missing_service_signals", "Deliver the unit's signals, or correct its contract's dates.", approvable=False
        ),
        Rule(
            "silent_service_unit",
            "Deliver the missing signals, repeat the unchanged output, or raise max_silence_hours.",
            approvable=False,
        ),
        Rule(
            "conflicting_service_signals", "Deliver the right value for that instant in a new file.", approvable=False
        ),
        Rule("incomplete_service_terms", "Complete the registry, or end the contract.", approvable=False),
        Rule("contradictory_offer_data", "Correct service_offers and service_offer_steps.", approvable=False),
        Rule("service_look_ahead_missing", "Deliver the first 16 hours of the next month's signals."),
        Rule("unknown_service_unit", "Correct the unit's name, or add it to service_units and service_contracts."),
    ),
)

"""The stage that corrects each line's energy and states its uncertainty."""

from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.pipeline.findings import raise_findings, raise_findings_from
from meter_assets.pipeline.inputs import files_in_month, in_force, months_delivered
from meter_assets.pipeline.model import Rule, Stage
from meter_assets.quality.expectations import Audit, between, zero
from meter_assets.tie_lines.kinds import LINES, READINGS, SQL
from meter_assets.tie_lines.quantities import RESULTS, TOTALS
from meter_assets.tie_lines.settings import TieLineSettings
from meter_assets.tie_lines.tables import ECP_FILES, ECP_INTERVALS, ECP_RESULTS
from meter_assets.warehouse.sql import Connection, insert_columns, insert_records

# Three figures, each rounded to the watt-hour.
ROUNDING_MWH = 2e-6


def correct_energy(db: Connection, month: date, settings: Settings) -> None:
    from meter_assets.tie_lines.line_findings import line_findings
    from meter_assets.tie_lines.lines import correct_lines, screen_readings
    from meter_assets.tie_lines.rows import interval_columns, result_rows

    screen_readings(db, month, settings)
    raise_findings_from(db, month, SQL.text("reading_findings"))
    SQL.run(db, "store_files", month=month)
    for line in correct_lines(db, month, settings):
        budget = line.correction.budget(settings.of(TieLineSettings).coverage_probability)
        about = {"month": month, "line_id": line.line_id}
        insert_columns(db, ECP_INTERVALS, interval_columns(month, line))
        insert_records(db, ECP_RESULTS, (about | row for row in result_rows(line, budget)))
        raise_findings(db, month, line_findings(line, budget))


STAGE = Stage(
    "ecp_results",
    "Tie-line energy corrected by its instruments' certificates, with losses, the virtual measuring point and uncertainties.",
    correct_energy,
    outputs=(ECP_RESULTS, ECP_INTERVALS, ECP_FILES),
    gate=(
        Audit(
            "lines",
            SQL.text("results_gate", results=str(len(RESULTS)), totals=str(list(TOTALS))),
            (
                *zero("A line has every result, and every interval that they count", "unaccounted"),
                *between("A month is the sum of its intervals", "off_intervals_mwh", 0, ROUNDING_MWH),
                *between("Ends, losses, shares and the virtual point balance", "unbalanced_mwh", 0, ROUNDING_MWH),
                *between("The two directions add up to the total", "off_directions_mwh", 0, ROUNDING_MWH),
                *between("No uncertainty is negative", "lowest_u", 0),
            ),
        ),
    ),
    inputs={
        "lines": in_force(LINES),
        "certificates": SQL.text("certificates"),
        "readings": files_in_month(READINGS),
    },
    settings=(TieLineSettings,),
    months_sql=months_delivered(READINGS),
    rules=tuple(
        Rule(f"tie_line_{name}", advice, approvable=False)
        for name, advice in {
            "missing_end": "Put that end's readings in inbox/tie_lines.",
            "missing_phase": "Deliver all three phases, or the end's active and reactive energy with no phase.",
            "implausible_unit": "Deliver kV to earth, A and MWh, or name the unit in the header, as in voltage_v.",
            "reversed_sign": "Count current from A to B at both ends, and write a voltage drop as negative.",
            "readings_disagree": "Check the units and transformer ratios, and deliver the readings again.",
            "unplaced_rows": "Check the line's name, dates and interval_minutes in registry/tie_lines.",
            "conflicting_readings": "Deliver the right values in a new file, or withdraw the wrong file.",
            "lapsed_certificate": "Recalibrate, and add the new certificate to registry/certificates.",
            "missing_certificate": "Add a certificate or an accuracy class to registry/certificates.",
            "unknown_load": "Give the line's nominal_voltage_kv in registry/tie_lines.",
            "negative_losses": "Check that the ends are not swapped, then the certificates' signs and the instruments.",
        }.items()
    ),
)

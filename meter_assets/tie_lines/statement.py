"""The workbook that both operators of a line receive."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from meter_assets.common.files import safe_name
from meter_assets.common.money import round_half_away
from meter_assets.common.months import month_label
from meter_assets.common.settings import Settings
from meter_assets.common.workbook import Sheet, write_workbook
from meter_assets.tie_lines.kinds import SQL
from meter_assets.tie_lines.quantities import INSTRUMENTS, RESULTS, place_name
from meter_assets.tie_lines.settings import TieLineSettings
from meter_assets.warehouse.sql import Connection, execute, records

Row = dict[str, Any]

ANGLES = {"iec": "φ − δU + δI (IEC signs)", "printed": "φ − δU − δI (as printed in the paper)"}
# The figures of the first sheet: title, column, and whether it changes sign with the direction.
BILLED = (
    ("Energy to bill, MWh", "value_mwh", True),
    ("± expanded uncertainty, MWh", "expanded_mwh", False),
    ("Uncorrected, MWh", "uncorrected_mwh", True),
    ("Correction, MWh", "correction_mwh", True),
    ("Correction, EUR", "correction_eur", True),
    ("± expanded uncertainty, EUR", "expanded_eur", False),
)
# A line that was left with no usable interval still gets a statement, which says why.
LINES_SQL = """SELECT line_id, operator_a, operator_b, coalesce(timezone, $timezone) AS zone FROM tie_lines
               WHERE in_force(valid_from, valid_to, $month) GROUP BY ALL ORDER BY ALL"""


def write_statements(db: Connection, month: date, settings: Settings, reports: Path) -> list[Path]:
    folder, written = reports / "tie_lines", []
    for line in records(db, LINES_SQL, month=month, timezone=settings.timezone):
        sheets = _sheets(db, month, line, settings.of(TieLineSettings))
        written.append(write_workbook(folder / f"statement_{safe_name(line['line_id'])}.xlsx", sheets, line["zone"]))
    # The statement of a line that is no longer settled must not be sent.
    for stale in set(folder.glob("statement_*.xlsx")) - set(written):
        stale.unlink()
    return written


def _sheets(db: Connection, month: date, line: Row, options: TieLineSettings) -> Iterator[Sheet]:
    def rows(name: str) -> list[Row]:
        return records(db, SQL.text(f"statement_{name}"), month=month, line=line["line_id"], order=list(RESULTS))

    results, budget, findings = rows("results"), rows("budget"), rows("findings")
    instruments = _ranked_instruments(budget, line)
    by_quantity = {row["quantity"]: row for row in results}
    title = f"Tie line {line['line_id']}, {month_label(month)}"
    summary = _summary(line, by_quantity, instruments, findings, options)
    # The first column is as wide as its heading.
    yield Sheet("Statement", (title.ljust(34), *(" " * 30,) * 3), summary)
    yield Sheet("Instruments", ("Instrument".ljust(60), "Share of the net variance, %"), instruments)
    for name, table in (("Results", results), ("Budget", budget), ("Findings", findings), ("Files", rows("files"))):
        if table:
            yield Sheet(name, list(table[0]), [list(row.values()) for row in table])
    intervals = execute(db, SQL.text("statement_intervals"), month=month, line=line["line_id"], zone=line["zone"])
    yield Sheet("Intervals", [column[0] for column in intervals.description], intervals.fetchall())


def _summary(
    line: Row,
    results: dict[str, Row],
    instruments: list[tuple[str, Decimal]],
    findings: list[Row],
    options: TieLineSettings,
) -> Iterator[Sequence[object]]:
    a, b = line["operator_a"], line["operator_b"]
    yield "Operator at end A", a
    yield "Operator at end B", b
    yield "Status", _status(results.get("virtual_point"), findings)
    if results:
        flows = [(results[f"virtual_point{way}"], sign) for way, sign in (("_a_to_b", 1), ("_b_to_a", -1), ("", 1))]
        yield ()
        yield "At the border", f"{a} to {b}", f"{b} to {a}", f"Net, {a} to {b}"
        for title, column, is_signed in BILLED:
            yield title, *("no price" if row[column] is None else row[column] * sign**is_signed for row, sign in flows)
        yield "Coverage factor", *(row["coverage_factor"] for row, _ in flows)
        yield "Confirmed by Monte Carlo", *("yes" if row["confirmed"] else "no" for row, _ in flows)
        yield ()
        yield "Losses", f"Share of {a}", f"Share of {b}", "Whole line"
        for title, column in (("Corrected, MWh", "value_mwh"), *(figure[:2] for figure in BILLED[1:3])):
            yield title, *(results[name][column] for name in ("losses_a", "losses_b", "losses"))
        yield ()
        if instruments and instruments[0][1] > 0:
            yield "Recalibrate first", "{}: {} % of the net energy's variance".format(*instruments[0])
        yield "Coverage probability", f"{100 * options.coverage_probability:g} %"
        yield "Corrected angle", ANGLES[options.phase_sign]
    for finding in findings:
        yield "Warning", finding["message"]


def _status(net: Row | None, findings: list[Row]) -> str:
    if not net:
        return "Not for billing: no interval is usable"
    if missing := net["missing_intervals"]:
        return f"Not for billing: {missing:,} of {missing + net['intervals']:,} intervals are left out"
    return f"Complete: {net['intervals']:,} intervals{'; see the warnings below' if findings else ''}"


def _ranked_instruments(budget: list[Row], line: Row) -> list[tuple[str, Decimal]]:
    """A certificate that was superseded within the month is no reason to calibrate again."""
    shares: Counter[str] = Counter()
    for row in budget:
        if row["quantity"] == "virtual_point" and not row["superseded"]:
            operator = line[f"operator_{row['end'].lower()}"]
            name = f"{INSTRUMENTS[row['input']].capitalize()} at {place_name(row['end'], row['phase'])} ({operator})"
            shares[name] += row["share"]
    return [(name, round_half_away(Decimal(100 * share), 1)) for name, share in shares.most_common()]

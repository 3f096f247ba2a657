"""The query that gives a table, or a month of it, in local time."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from meter_assets.common.errors import UsageError
from meter_assets.common.workbook import FORMULA_GUARD
from meter_assets.warehouse.sql import identifier, literal
from meter_assets.warehouse.tables import DATE, INSTANT, TEXT, Table

# For each column that ties a row to a plant or a tie line, where its values' zones are listed.
ZONES = {
    "plant_id": "SELECT plant_id, timezone FROM plants",
    "point_id": "SELECT point_id, timezone FROM measuring_points JOIN plants USING (plant_id)",
    "frontier_id": "SELECT code, timezone FROM frontier_codes",
    "meter_id": "SELECT code, timezone FROM meter_periods",
    "line_id": "SELECT line_id, timezone FROM tie_lines",
}
NESTED = ("[]", "STRUCT")


@dataclass(frozen=True)
class Extract:
    table: Table
    month: date | None
    # For rows that have no plant.
    timezone: str

    def query(self, suffix: str) -> str:
        order = ", ".join(f"t.{identifier(name)}" for name in self._order)
        return f"SELECT {', '.join(self._columns(suffix))} {self.rows} ORDER BY {order}"

    @property
    def rows(self) -> str:
        join = ""
        if self._owner:
            zones = f"SELECT code, min(name) AS name FROM ({ZONES[self._owner]}) listed(code, name) GROUP BY code"
            join = f"LEFT JOIN ({zones}) zones ON zones.code = t.{self._owner}"
        return f"FROM {self.table.name} t {join} WHERE {self._in_month(self.month) if self.month else 'true'}"

    @property
    def _owner(self) -> str | None:
        return next((name for name in ZONES if name in self.table.names), None)

    @property
    def _zone(self) -> str:
        return f"coalesce(zones.name, {literal(self.timezone)})" if self._owner else literal(self.timezone)

    @property
    def _order(self) -> list[str]:
        """By its key; without one by month, owner and time, and then by the rest so that the order is always the same."""
        names = self.table.names
        if self.table.key:
            return [*self.table.key, *(name for name in ("valid_from", "file_id", "file_row") if name in names)]
        return list(
            dict.fromkeys(name for name in ("month", *ZONES, "unit_id", "interval_start", *names) if name in names)
        )

    def _in_month(self, month: date) -> str:
        names, first_day = self.table.names, f"DATE '{month}'"
        if "month" in names:
            return f"t.month = {first_day}"
        if "valid_to" in names:
            return f"in_force(t.valid_from, t.valid_to, {first_day})"
        if "number" in names:
            return f"t.number IN (SELECT number FROM issued_invoices WHERE month = {first_day})"
        moments = [
            f"{'timezone(' + self._zone + ', ' if column.type == INSTANT else '('}t.{identifier(column.name)})"
            for column in self.table.columns
            if column.type in (INSTANT, DATE)
        ]
        if not moments:
            raise UsageError(f"{self.table.name} has no month or date: export it without --month")
        return f"date_trunc('month', coalesce({', '.join(moments)})) = {first_day}"

    def _columns(self, suffix: str) -> Iterator[str]:
        columns = self.table.columns
        for column in columns:
            name = identifier(column.name)
            if column.type == INSTANT:
                yield from self._instant(column.name, suffix)
            elif any(sign in column.type for sign in NESTED) and suffix != ".parquet":
                yield f"to_json(t.{name})::VARCHAR AS {name}"
            elif column.type == TEXT and suffix == ".csv":
                yield f"regexp_replace(t.{name}, {', '.join(map(literal, FORMULA_GUARD))}) AS {name}"
            else:
                yield f"t.{name}"
        if any(column.type == INSTANT for column in columns) and "timezone" not in self.table.names:
            yield f"{self._zone} AS timezone"

    def _instant(self, column: str, suffix: str) -> Iterator[str]:
        """A column of a workbook or of Parquet cannot hold an offset, so that goes beside it."""
        name = identifier(column)
        local = f"timezone({self._zone}, t.{name})"
        minutes = f"((epoch_us({local}) - epoch_us(t.{name})) // 60000000)"
        if suffix == ".csv":
            offset = f"printf('%s%02d:%02d', if({minutes} < 0, '-', '+'), abs({minutes}) // 60, abs({minutes}) % 60)"
            yield f"{local}::VARCHAR || {offset} AS {name}"
        else:
            yield f"{local} AS {name}"
            yield f"{minutes} / 60 AS {identifier(f'{column}_utc_offset')}"

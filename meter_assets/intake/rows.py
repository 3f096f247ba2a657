"""Choosing rows by their files."""

from collections.abc import Collection

from meter_assets.warehouse.sql import Connection


def listed(file_ids: Collection[int]) -> str:
    """A condition on file_id. The range lets DuckDB skip the rows of older files unread."""
    if not file_ids:
        return "false"
    low, high = min(file_ids), max(file_ids)
    within = f"file_id BETWEEN {low} AND {high}"
    if len(set(file_ids)) == high - low + 1:
        return within
    return f"{within} AND file_id IN (SELECT unnest('[{','.join(map(str, file_ids))}]'::INTEGER[]))"


def delete_rows(db: Connection, table: str, file_ids: Collection[int]) -> None:
    if file_ids:
        db.execute(f"DELETE FROM {table} WHERE {listed(file_ids)}")

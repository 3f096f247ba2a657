"""Which of several rows with one key counts."""

from collections.abc import Sequence

from meter_assets.warehouse.sql import identifier


def ranked(rows_sql: str, key: Sequence[str], values: Sequence[str]) -> str:
    """The rows of `rows_sql`, which has file_id and file_row, with three more columns.

    `wins`: the highest closure and version wins, then the file that a later run first saw. A file without a
    version cannot be compared with one that has it, so between the best of each sort the later run decides.
    `conflicts`: nothing ranks this row below the winner, yet its values differ. `winner_file_id`: who won.
    """
    partition = ", ".join(map(identifier, key))
    content = f"row({', '.join(map(identifier, values))})"
    rank = "closure_rank_ DESC NULLS LAST, version_ DESC NULLS LAST, run_id_ DESC"
    precedence = f"side_run_id_ DESC, versioned_ DESC, {rank}"
    return f"""
        SELECT * EXCLUDE (closure_rank_, version_, run_id_, path_, versioned_, side_run_id_),
            row_number() OVER strict_order = 1 AS wins,
            rank() OVER (PARTITION BY {partition} ORDER BY {precedence}) = 1
                AND {content} IS DISTINCT FROM first_value({content}) OVER strict_order AS conflicts,
            first_value(file_id) OVER strict_order AS winner_file_id
        FROM (
            SELECT *, first_value(run_id_) OVER (PARTITION BY {partition}, versioned_ ORDER BY {rank}) AS side_run_id_
            FROM ({rows_sql}\n) JOIN (
                SELECT file_id, closure_rank AS closure_rank_, version AS version_, run_id AS run_id_, path AS path_,
                    coalesce(version, closure_rank) IS NOT NULL AS versioned_
                FROM deliveries
            ) USING (file_id)
        )
        WINDOW strict_order AS (PARTITION BY {partition} ORDER BY {precedence}, path_ DESC, file_row DESC)"""

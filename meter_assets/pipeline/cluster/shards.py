"""Dividing plants among tasks."""

from collections import Counter

from meter_assets.warehouse.sql import Connection


def assign_shards(db: Connection, keys_sql: str, plants_per_shard: int) -> int:
    """Make the temporary table shard_keys (key_column, key_value, shard), and return the number of shards.

    Plants that share a key, such as a point in another plant's formula, stay together. Anything without a key,
    such as an unknown meter, belongs to shard 0.
    """
    import pyarrow

    db.execute(f"CREATE OR REPLACE TEMP TABLE plant_keys AS {keys_sql}")
    plants = db.execute("SELECT DISTINCT plant_id FROM plant_keys ORDER BY 1").fetchall()
    leader = {plant: plant for (plant,) in plants}

    def find(plant: str) -> str:
        while leader[plant] != plant:
            leader[plant] = leader[leader[plant]]
            plant = leader[plant]
        return str(plant)

    linked = (
        "SELECT list(DISTINCT plant_id) AS plants FROM plant_keys GROUP BY key_column, key_value HAVING len(plants) > 1"
    )
    for (group,) in db.execute(linked).fetchall():
        for plant in group[1:]:
            leader[find(plant)] = find(group[0])
    shard_of, shard, filled = {}, 0, 0
    for group, size in Counter(map(find, leader)).items():
        if filled >= plants_per_shard:
            shard, filled = shard + 1, 0
        shard_of[group], filled = shard, filled + size
    columns = [
        pyarrow.array(list(leader), pyarrow.string()),
        pyarrow.array([shard_of[find(p)] for p in leader], pyarrow.int32()),
    ]
    db.register("plant_shards", pyarrow.table(columns, ["plant_id", "shard"]))
    db.execute(
        """CREATE OR REPLACE TEMP TABLE shard_keys AS
           SELECT DISTINCT key_column, key_value, shard FROM plant_keys JOIN plant_shards USING (plant_id)"""
    )
    db.unregister("plant_shards")
    return shard + 1


def with_shards(rows_sql: str, owner: str | None, column: str | None = None) -> str:
    """The rows with a column `shard_`, by the key in `column`. Rows that no plant owns go to every shard, as -1."""
    if owner is None:
        return f"SELECT *, -1 AS shard_ FROM ({rows_sql})"
    return f"""SELECT given.*, coalesce(shard, 0) AS shard_ FROM ({rows_sql}) given
               LEFT JOIN shard_keys ON key_column = '{owner}' AND key_value = given.{column or owner}"""

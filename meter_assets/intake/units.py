"""The units that a column can be delivered in."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

from meter_assets.warehouse.tables import Column

# Powers of ten.
PREFIXES = {"": 0, "k": 3, "m": 6, "g": 9}
# Prices come first, since their units end like those of energy.
FAMILIES = {
    "price": {"eurmwh": 0, "eurkwh": 3, "centkwh": 1, "ceurkwh": 1},
    **{
        base: {f"{prefix}{base}": power for prefix, power in PREFIXES.items()}
        for base in ("wh", "w", "varh", "var", "va")
    },
    "voltage": {"v": 0, "kv": 3},
}
MEAN_OF = {"wh": "w", "varh": "var"}


@dataclass(frozen=True)
class Scale:
    """To the column's own unit: a power of ten and, for a mean power, the interval's length in hours."""

    exponent: int = 0
    is_power: bool = False


UNSCALED = Scale()


@lru_cache(maxsize=4096)
def squash(title: str) -> str:
    """A title without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", title.replace("€", "eur")).casefold())


@cache
def other_units(column: Column) -> tuple[str, dict[str, Scale]]:
    """The column's name without its unit, and every unit that it can be converted from."""
    name = squash(column.name)
    if "_per_" in column.name or ("_eur_" in column.name and not name.endswith(tuple(FAMILIES["price"]))):
        return name, {}
    for family, powers in FAMILIES.items():
        for unit, own in powers.items():
            if name.endswith(unit) and re.search(f"(^|_){'_?'.join(unit)}$", column.name):
                scales = {other: Scale(power - own) for other, power in powers.items()}
                means = FAMILIES.get(MEAN_OF.get(family, ""), {})
                return name.removesuffix(unit), scales | {
                    other: Scale(power - own, True) for other, power in means.items()
                }
    return name, {}

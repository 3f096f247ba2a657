"""The demo's plants and their registry."""

from dataclasses import dataclass

from meter_assets.common.demo import DEMO_TIMEZONE
from meter_assets.common.files import write_csv
from meter_assets.common.folder import DataFolder

ROYAL_AO = "ROYA0211(AO) * ROYA2902(AO) / (ROYA1901(AO) - ROYA1901(AI) + ROYA2902(AO) - ROYA2902(AI))"
ROYAL_AI = "ROYA0211(AI) * ROYA2902(AI) / (ROYA1901(AI) - ROYA1901(AO) + ROYA2902(AI) - ROYA2902(AO))"
ROYAL_OLD_AI = "ROYA0211(AI)"
AO_COEFFICIENT = 0.9944
AUXILIARY_POINTS = ("HUME1221", "ARCT1121")


@dataclass(frozen=True)
class Plant:
    plant_id: str
    technology: str
    capacity_kw: int
    points: tuple[str, ...]
    minutes: int = 60
    timezone: str = DEMO_TIMEZONE
    roles: tuple[str, ...] = ("principal",)

    @property
    def frontier_id(self) -> str:
        return f"GD{self.plant_id}"


def meter_id(point: str, role: str) -> str:
    return f"{point}-{role[0].upper()}"


def _hydro(number: int) -> Plant:
    roles = ("principal", "redundant") if number % 2 else ("principal", "check") if number % 4 else ("principal",)
    timezone = "Atlantic/Canary" if number == 20 else DEMO_TIMEZONE
    return Plant(
        f"HYDRO{number:02}", "hydro", 600 + 370 * (number * 7 % 13), (f"HY{number:02}0111",), 60, timezone, roles
    )


def _wind(number: int) -> Plant:
    timezone = "Europe/Lisbon" if number <= 8 else DEMO_TIMEZONE
    return Plant(f"WIND{number:02}", "wind", 6000 + 2000 * (number * 5 % 9), (f"WI{number:02}0111",), 15, timezone)


FLEET = (
    Plant("ROYAL", "hydro", 4000, ("ROYA0211", "ROYA1901", "ROYA2902")),
    Plant("HUMEN", "hydro", 5000, ("HUME1211", "HUME1212", "HUME1221")),
    Plant("ARCTIC", "hydro", 3000, ("ARCT0111", "ARCT1121"), roles=("principal", "redundant", "scada")),
    *map(_hydro, range(1, 34)),
    *map(_wind, range(1, 15)),
)
PARTY_DETAILS = ("name", "tax_id", "address", "postcode", "town", "province", "country", "email")
PARTIES = {
    "spain": (
        (
            "Demo Renovables S.L.",
            "B00000000",
            "Calle del Ejemplo 1",
            "28001",
            "Madrid",
            "Madrid",
            "ESP",
            "owner@example.com",
        ),
        (
            "Demo Mercado S.A.",
            "A00000000",
            "Avenida de la Muestra 2",
            "48001",
            "Bilbao",
            "Bizkaia",
            "ESP",
            "buyer@example.com",
        ),
    ),
    "portugal": (
        (
            "Demo Eólica Lda.",
            "PT500000000",
            "Rua do Exemplo 3",
            "1000-001",
            "Lisboa",
            "Lisboa",
            "PRT",
            "eolica@example.com",
        ),
        (
            "Demo Comprador S.A.",
            "PT500000018",
            "Rua da Amostra 4",
            "4000-001",
            "Porto",
            "Porto",
            "PRT",
            "comprador@example.com",
        ),
    ),
}
LAST_VERIFIED = {"HYDRO05": "2020-11-10", "HYDRO06": "2021-01-20", "HYDRO08": ""}


def write_registry(folder: DataFolder) -> None:
    party_columns = [f"{role}_{detail}" for role in ("owner", "buyer") for detail in PARTY_DETAILS]
    tables = {
        "plants": (
            ["plant_id", "name", "technology", "capacity_kw", "timezone", *party_columns],
            map(_plant_row, FLEET),
        ),
        "measuring_points": (
            ["point_id", "plant_id", "interval_minutes", "max_kw", "purpose"],
            [
                (
                    point,
                    p.plant_id,
                    p.minutes,
                    p.capacity_kw * (2 if point == "ROYA0211" else 1),
                    "auxiliary" if point in AUXILIARY_POINTS else "",
                )
                for p in FLEET
                for point in p.points
            ],
        ),
        "meters": (
            ["meter_id", "point_id", "role", "factor", "last_verified"],
            [
                (
                    meter_id(point, role),
                    point,
                    role,
                    0.99 if role == "check" else "",
                    LAST_VERIFIED.get(p.plant_id, "2024-06-15"),
                )
                for p in FLEET
                for point in p.points
                for role in p.roles
            ],
        ),
        "loss_coefficients": (["point_id", "magnitude", "coefficient", "valid_from", "valid_to"], _coefficients()),
        "frontier_points": (
            [
                "frontier_id",
                "plant_id",
                "configuration",
                "points",
                "formula_ao",
                "formula_ai",
                "valid_from",
                "valid_to",
            ],
            [row for plant in FLEET for row in _frontier_rows(plant)],
        ),
        "manual_entries": (
            ["point_id", "interval_start", "ao_kwh", "author", "reason"],
            [
                ("HY120111", f"2025-10-09 {hour}:00", 640, "Back office", "Meter replaced; read from the logbook")
                for hour in range(10, 15)
            ],
        ),
    }
    for name, (header, rows) in tables.items():
        write_csv(folder.registry / f"{name}.csv", header, rows)


def _plant_row(plant: Plant) -> tuple[object, ...]:
    owner, buyer = PARTIES["portugal" if plant.timezone == "Europe/Lisbon" else "spain"]
    return (plant.plant_id, plant.plant_id.title(), plant.technology, plant.capacity_kw, plant.timezone, *owner, *buyer)


def _coefficients() -> list[tuple[object, ...]]:
    return [
        ("ARCT0111", "ao", AO_COEFFICIENT, "", "2025-10-15"),
        ("ARCT0111", "ao", 0.9931, "2025-10-16", ""),
        ("ARCT0111", "ai", 1.0056, "", ""),
        ("HY140111", "ao", 1.0056, "2025-11-01", ""),
        *((f"HY{number}0111", "ao", AO_COEFFICIENT, "", "") for number in range(21, 30)),
    ]


def _frontier_rows(plant: Plant) -> list[tuple[object, ...]]:
    named = (plant.frontier_id, plant.plant_id)
    if plant.plant_id == "ROYAL":
        return [
            (*named, "formula", "", ROYAL_AO, ROYAL_OLD_AI, "", "2025-08-31"),
            (*named, "formula", "", ROYAL_AO, ROYAL_AI, "2025-09-01", ""),
        ]
    if plant.plant_id == "HYDRO15":
        return [
            (*named, "principal", plant.points[0], "", "", "", "2025-11-29"),
            (*named, "phases", f"{plant.points[0]} {plant.points[0]}", "", "", "2025-11-30", ""),
        ]
    points = [point for point in plant.points if point != "ARCT1121"]
    return [(*named, "phases" if len(points) > 1 else "principal", " ".join(points), "", "", "", "")]

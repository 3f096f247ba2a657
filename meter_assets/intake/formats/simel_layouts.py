"""The fields of each SIMEL file, and what its name says."""

import re
from dataclasses import dataclass
from functools import cached_property

WHOLE = r"(?:\.0*)?"
DAY = r"\d{4}[/-]\d\d?[/-]\d\d?"
# For each sort of field: its pattern, and what it should be.
SORTS = {
    "code": (r"[^;\s\x22]+", "a code"),
    "type": (f"11{WHOLE}", "the measure type 11"),
    "time": (DAY + r" \d\d?:\d\d(?::\d\d)?", "a time as YYYY/MM/DD hh:mm"),
    "day_hour": (DAY + r" \d\d?(?::00(?::00)?)?", "a time as YYYY/MM/DD hh"),
    "year": (r"\d{4}", "a year"),
    **dict.fromkeys(("month", "day", "hour", "minute", "period"), (r"\d\d?", "a number of one or two digits")),
    "season": (f"[01]{WHOLE}", "a season flag, 0 or 1"),
    "energy": (r"(?:-?\d{1,12}(?:\.\d*)?)?", "a number with a decimal point"),
    "quality": (rf"(?:(?:[01]?\d?\d|2[0-4]\d|25[0-5]){WHOLE})?", "a quality byte, 0 to 255"),
    "method": (rf"(?:\d\d?{WHOLE})?", "a method number"),
    "letter": ("[A-Za-z]?", "a type letter"),
    "magnitude": ("(?:A[ES]|R[1-4])", "AE, AS or R1 to R4"),
    "other": ("[^;]*", "text"),
}
ENERGIES = ("in", "out", "net", "value", "q1", "q2", "q3", "q4", "spare")
CLOSURES = ("HD", "H2", "H3", "HP", "HC")
CLOSURE = re.compile(rf"_({'|'.join(CLOSURES)})_", re.IGNORECASE)
VERSION = re.compile(r"\.(\d{1,9})(?: ?\(\d+\))?(?:\.txt|\.csv)?$", re.IGNORECASE)


def _sort(name: str) -> tuple[str, str]:
    return SORTS["energy" if name in ENERGIES else "quality" if name.endswith("_quality") else name]


@dataclass(frozen=True)
class SimelLayout:
    """`fields` are separated by spaces; those after the bar may be absent."""

    fields: str
    minutes: int = 60
    in_wh: bool = False

    @cached_property
    def names(self) -> list[str]:
        return self.fields.replace("|", "").split()

    @property
    def least(self) -> int:
        return len(self.fields.partition("|")[0].split())

    @property
    def pattern(self) -> str:
        patterns = [_sort(name)[0] for name in self.names]
        optional = patterns[self.least :]
        return ";".join(patterns[: self.least]) + "".join(f"(?:;{p}" for p in optional) + ")?" * len(optional) + ";?"

    def fault(self, line: str) -> str:
        """Why a line does not match the pattern."""
        cells = line.removesuffix(";").split(";")
        if not self.least <= len(cells) <= len(self.names):
            return f"it has {len(cells)} fields, and this layout has {self.least} to {len(self.names)}"
        for place, (name, cell) in enumerate(zip(self.names, cells, strict=False), start=1):
            pattern, meaning = _sort(name)
            if not re.fullmatch(pattern, cell, re.ASCII):
                return f"field {place}, {cell[:60]!r}, is not {meaning}"
        return "it is not in this layout"


_GRADED = " ".join(f"{name} {name}_quality" for name in ("in", "out", "q1", "q2", "q3", "q4", "spare", "spare"))
_P1 = f"code type time season {_GRADED} | method other"
_F1 = "code type time season in out q1 q2 q3 q4 spare spare | method other"
_F5D = SimelLayout("code time season in out q1 q2 q3 q4 | method other other other other", in_wh=True)
LAYOUTS = {
    "P1": SimelLayout(_P1),
    "P1D": SimelLayout(_P1),
    "P2": SimelLayout(_P1, 15),
    "P2D": SimelLayout(_P1, 15),
    "F1": SimelLayout(_F1),
    "F1QH": SimelLayout(_F1, 15),
    "F5D": _F5D,
    "A5D": _F5D,
    "B5D": _F5D,
    "P5D": SimelLayout("code time season in | out", in_wh=True),
    "MHCIL": SimelLayout("code year month day hour season out q2 q3 | letter"),
    "MCILQH": SimelLayout("code year month day hour minute season out in q1 q2 q3 q4 | letter", 15),
    "MCIL345": SimelLayout("code day_hour season out in q1 q2 q3 q4 | letter"),
    "MEDIDAS": SimelLayout("code time season net q2 q3 | other other letter"),
    "EPFPF": SimelLayout("code year month day period magnitude value | other other other"),
}


def family_of(name: str) -> str:
    return name.partition("_")[0].partition(".")[0].upper()


def rank_of(*names: str) -> tuple[int | None, int | None]:
    """The version and the closure's rank, each from the first name that has it."""
    versions = [int(found[1]) for name in names if (found := VERSION.search(name))]
    closures = [CLOSURES.index(found[1].upper()) + 1 for name in names if (found := CLOSURE.search(name))]
    return next(iter(versions), None), next(iter(closures), None)

"""settings.toml: two keys of its own, and a section for each part of the product."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypeVar, cast
from zoneinfo import available_timezones

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from meter_assets.common.errors import UsageError
from meter_assets.common.months import parse_month
from meter_assets.common.working_days import public_holidays


@cache
def known_timezones() -> set[str]:
    return available_timezones() - {"localtime", "Factory"}


def check_timezone(name: str) -> str:
    if name not in known_timezones():
        raise ValueError(f"{name!r} is not a time zone, such as Europe/Madrid")
    return name


def _check_calendar(name: str) -> str:
    public_holidays(name)
    return name


Timezone = Annotated[str, AfterValidator(check_timezone)]
HolidayCalendar = Annotated[str, AfterValidator(_check_calendar)]


class Section(BaseModel):
    """One [section]. Every field has a default and a description, from which `init` writes its template."""

    model_config = ConfigDict(extra="forbid", frozen=True)
    section: ClassVar[str]


class EngineSettings(Section):
    section = "engine"
    memory_limit_mb: int = Field(2500, ge=200, description="DuckDB's working memory; beyond it, work spills to disk")
    threads: int = Field(0, ge=0, description="DuckDB's threads; 0 uses every core")


class AutomationSettings(Section):
    section = "automation"
    enabled: bool = Field(True, description="Whether the sensor and schedules start switched on while `ui` runs")
    watch_seconds: int = Field(30, ge=1, description="How often the sensor looks at the inbox and registry")
    monthly_cron: str = Field("0 6 3 * *", pattern=r"^\S+( \S+){4}$", description="When last month is settled")
    daily_cron: str = Field("0 7 * * *", pattern=r"^\S+( \S+){4}$", description="When daily subjects are settled")


SectionT = TypeVar("SectionT", bound=Section)


@dataclass(frozen=True)
class Settings:
    timezone: str = "Europe/Madrid"
    first_month: date = date(2024, 1, 1)
    sections: Mapping[str, Section] = field(default_factory=dict)

    def of(self, model: type[SectionT]) -> SectionT:
        return cast(SectionT, self.sections.get(model.section) or model())


def load_settings(path: Path, models: Iterable[type[Section]]) -> Settings:
    """Read the file, and report all that is wrong with it at once."""
    document = _read_toml(path)
    problems: list[str] = []
    timezone = str(document.pop("timezone", Settings.timezone))
    first_month = Settings.first_month
    try:
        check_timezone(timezone)
    except ValueError as error:
        problems.append(f"timezone: {error}")
    try:
        first_month = parse_month(str(document.pop("first_month", first_month)))
    except UsageError as error:
        problems.append(f"first_month: {error}")
    known = {model.section: model for model in models}
    sections = {}
    for name, values in document.items():
        if name not in known:
            problems.append(f"{name}: no such setting; the sections are {', '.join(sorted(known))}")
            continue
        try:
            sections[name] = known[name].model_validate(values)
        except ValidationError as error:
            for item in error.errors():
                cause = "no such setting" if item["type"] == "extra_forbidden" else item["msg"]
                problems.append(f"{'.'.join(map(str, (name, *item['loc'])))}: {cause.removeprefix('Value error, ')}")
    if problems:
        raise UsageError("\n  ".join([f"{path} cannot be used:", *problems]))
    return Settings(timezone, first_month, sections)


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes()
        encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        return tomllib.loads(content.decode(encoding))
    except UnicodeDecodeError:
        raise UsageError(f"{path} cannot be read: save it as UTF-8") from None
    except (OSError, tomllib.TOMLDecodeError) as error:
        raise UsageError(f"{path} cannot be read: {error}") from None

"""A new data folder, written from the declarations."""

import json
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from meter_assets.common.errors import UsageError
from meter_assets.common.files import write_csv, write_text
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_label
from meter_assets.common.settings import check_timezone
from meter_assets.pipeline.model import Catalog


def create_folder(folder: DataFolder, catalog: Catalog, timezone: str, first_month: date) -> None:
    """Files that are already there are left as they are."""
    try:
        check_timezone(timezone)
    except ValueError as error:
        raise UsageError(str(error)) from None
    if folder.settings.exists():
        raise UsageError(f"{folder.root} is a data folder already; nothing was changed")
    for kind in catalog.kinds("inbox"):
        (folder.inbox / kind.name).mkdir(parents=True, exist_ok=True)
    for kind in catalog.kinds("registry"):
        if not any(folder.registry.glob(f"{kind.name}.*")):
            write_csv(folder.registry / f"{kind.name}.csv", [column.name for column in kind.file_columns], [])
    write_text(folder.registry / "README.md", "\n".join(_column_guide(catalog)))
    write_text(folder.settings, settings_template(catalog, timezone, first_month))


def settings_template(catalog: Catalog, timezone: str, first_month: date) -> str:
    lines = [
        "# The zone of days and months, for plants that name none.",
        f'timezone = "{timezone}"',
        "# Nothing earlier is settled.",
        f'first_month = "{month_label(first_month)}"',
        "",
        "# The rest shows the defaults. To change one, remove the # before it and before its [section].",
    ]
    for section in catalog.sections:
        lines += ["", f"#[{section.section}]"]
        for name, field in section.model_fields.items():
            default = field.get_default(call_default_factory=True)
            lines += [f"## {field.description}", *([] if default is None else [f"#{name} = {toml_value(default)}"])]
    return "\n".join(lines) + "\n"


def toml_value(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(str(key))} = {toml_value(item)}" for key, item in value.items()) + "}"
    if hasattr(value, "model_dump"):
        return toml_value(value.model_dump(exclude_none=True))
    return str(value) if isinstance(value, Decimal | date) else json.dumps(value, ensure_ascii=False)


def _column_guide(catalog: Catalog) -> Iterator[str]:
    yield "# What goes in each file\n"
    yield "Each registry table is one CSV or XLSX file. Leave a table empty, or delete it, if you do not need it.\n"
    for kind in catalog.kinds():
        yield f"## {kind.area}/{kind.name}\n\n{kind.table.description}\n\n| Column | Needed | Meaning |\n|---|---|---|"
        for column in kind.file_columns:
            yield f"| {column.name} | {'no' if column.optional else 'yes'} | {column.comment} |"
        yield ""

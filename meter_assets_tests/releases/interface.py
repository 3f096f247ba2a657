"""Everything that users' programs may rely on, a name to a line.

At a release: python -m meter_assets_tests.releases.interface > meter_assets_tests/releases/interface.txt
"""

import inspect

import typer

from meter_assets import api
from meter_assets.catalog import CATALOG
from meter_assets.cli import load_commands
from meter_assets.cli.app import app
from meter_assets.orchestration.location import build_definitions


def commands(command, name):
    yield f"command {name}"
    for place, parameter in enumerate(p for p in command.params if p.param_type_name == "argument"):
        yield f"argument {name} {place} {parameter.name}"
    yield from (
        f"option {name} {flag}" for parameter in command.params for flag in parameter.opts if flag.startswith("-")
    )
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def python_api():
    for name in api.__all__:
        yield f"api {name}"
        value = getattr(api, name)
        if inspect.isfunction(value) or name == "RunResult":
            for place, parameter in enumerate(inspect.signature(value).parameters.values()):
                position = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else place
                yield f"api {name} {position} {parameter.name}"


def dagster_names():
    definitions = build_definitions(api.DataFolder.locate("/no/such/folder"), CATALOG)
    graph = definitions.resolve_asset_graph()
    for key in graph.get_all_asset_keys():
        yield f"asset {key.to_user_string()}"
        yield from (
            f"asset {key.to_user_string()} after {parent.to_user_string()}" for parent in graph.get(key).parent_keys
        )
    yield from (f"check {key.asset_key.to_user_string()} {key.name}" for key in graph.asset_check_keys)
    yield from (f"automation {item.name}" for item in (*definitions.jobs, *definitions.schedules, *definitions.sensors))


def interface():
    load_commands()
    return {
        *commands(typer.main.get_command(app), "meter-assets"),
        *python_api(),
        *dagster_names(),
        *(f"input {kind.area}/{kind.name}" for kind in CATALOG.kinds()),
        *(f"setting {section.section}.{name}" for section in CATALOG.sections for name in section.model_fields),
        *(f"finding {rule.name}" for stage in CATALOG.stages.values() for rule in stage.rules),
        *(
            f"column {table.name}.{column.name} {column.type}"
            for table in CATALOG.tables.values()
            for column in table.columns
        ),
    }


if __name__ == "__main__":
    print(*sorted(interface()), sep="\n")

"""The subjects that make up the product. This is the only place where one is registered."""

from importlib import import_module

from meter_assets.pipeline.model import Catalog

# Each package has a `subject` module with a SUBJECT. A registry table may refer to those of earlier packages.
PACKAGES = (
    "pipeline",
    "metering",
    "billing",
    "interruptions",
    "low_voltage",
    "tie_lines",
    "system_services",
    "reports",
)

CATALOG = Catalog(tuple(import_module(f"meter_assets.{package}.subject").SUBJECT for package in PACKAGES))

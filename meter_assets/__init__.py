"""Electricity metering and settlement. `meter_assets.api` is the supported Python API."""

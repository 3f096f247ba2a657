"""Electricity metering and settlement."""

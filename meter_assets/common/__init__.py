"""Months, money, settings, errors and files."""

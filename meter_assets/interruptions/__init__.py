"""Compensating producers that were ordered to reduce their output."""

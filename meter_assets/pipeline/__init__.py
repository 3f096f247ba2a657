"""Runs stages: knows what is out of date, and writes, audits and commits it."""

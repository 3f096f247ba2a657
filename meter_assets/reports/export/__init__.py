"""Handing the warehouse's rows to spreadsheets and other programs."""

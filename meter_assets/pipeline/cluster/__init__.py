"""Intake and the interval stages on Dask workers. The same functions run there, each task in a DuckDB of its own."""

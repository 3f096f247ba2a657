"""Table declarations, connections, migrations and publishing."""

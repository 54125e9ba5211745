"""Connections, migrations and partitions."""

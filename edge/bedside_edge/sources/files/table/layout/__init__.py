"""The layout of a table, judged from its first lines: separator, header, and where data begin."""

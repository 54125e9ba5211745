"""WFDB records, as PhysioNet publishes them: a header, signal files and annotation files."""

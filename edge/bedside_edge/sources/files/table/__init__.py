"""Delimited text: tables of samples, intervals or beat times."""

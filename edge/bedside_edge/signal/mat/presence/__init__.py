"""Whose pulse a mat feels: the sleeper's, another body's or a machine's."""

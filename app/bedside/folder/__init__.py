"""Every recording in a folder, on every core."""

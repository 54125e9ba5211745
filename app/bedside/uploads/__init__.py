"""Scoring the portal's uploads, each in a process of its own that has limits and no secrets."""

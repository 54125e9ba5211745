"""Alerts, and the outbox of their messages."""

"""Epochs, their verdicts, and the queue between them."""

"""From ECG samples to beats and quality."""

"""From a mat's samples to beats, breaths and quality."""

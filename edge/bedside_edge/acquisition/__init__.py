"""From a source of samples or beats to runs of dated epochs: live, or replayed."""

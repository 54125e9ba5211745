"""From a stream of samples to runs of dated epochs: live, or replayed."""

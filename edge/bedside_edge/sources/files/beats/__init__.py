"""Beat-to-beat intervals as loggers write them, turned into beat times."""

"""Time stamps: their spellings, and the gaps and the rate that they show."""

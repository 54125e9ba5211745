"""The fleet benchmark: its beds, their night so far, the load, and what is measured."""

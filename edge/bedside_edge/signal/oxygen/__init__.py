"""A pulse oximeter: its readings second by second, less those that can't be true."""

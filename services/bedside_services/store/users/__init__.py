"""Users, what they may see, and what they did."""

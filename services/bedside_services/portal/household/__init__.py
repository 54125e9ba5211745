"""What a caregiver can do for their own beds, with no operator."""

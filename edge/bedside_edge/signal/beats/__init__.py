"""What beat times say, whichever sensor found them."""

"""What the server keeps for each visitor, and for all of them."""

"""The neural networks, and what trains them."""

"""The travel model: straight lines, roads or a friction surface."""

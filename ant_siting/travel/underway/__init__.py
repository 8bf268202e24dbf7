"""Vehicles that are under way: where they are, and how long they take from there."""

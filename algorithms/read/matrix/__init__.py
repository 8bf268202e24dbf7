"""A study from another tool's travel table."""

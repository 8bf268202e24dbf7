"""A file for each goal. `objectives/registry.py` lists them."""

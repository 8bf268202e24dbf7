"""A file for each algorithm: declare, read, solve, write."""

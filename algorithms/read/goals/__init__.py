"""The objectives, from parameters or from a table."""

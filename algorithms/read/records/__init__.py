"""A service's own records, and the calibration from them."""

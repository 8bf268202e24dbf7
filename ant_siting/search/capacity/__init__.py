"""The search under capacity, where a site's worth depends on how all demand is shared out."""

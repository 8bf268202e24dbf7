"""What the goals share whose credit falls smoothly with the time: chances of arriving in time, and survival."""

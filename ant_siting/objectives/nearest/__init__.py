"""What the goals share that go by the time from the nearest station."""

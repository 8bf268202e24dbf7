"""Stations of limited capacity: each demand row goes whole to one of them, or stays unserved."""

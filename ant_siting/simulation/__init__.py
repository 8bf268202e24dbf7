"""Busy vehicles: a simulation of dispatch, a queueing approximation of it, and the search for a fleet's places."""

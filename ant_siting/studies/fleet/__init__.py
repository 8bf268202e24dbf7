"""The parts of placing a fleet, which `studies/vehicles.py` puts together."""

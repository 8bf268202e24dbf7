"""Travel times fitted to a service's records, or to a standard that it meets."""

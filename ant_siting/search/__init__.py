"""The search methods. They know neither the travel model nor which goals there are."""

"""What is built on several searches."""

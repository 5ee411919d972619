"""What the notebooks import, and their runner."""

"""What the runner and the compendium share: reading notebooks, and writing files safely."""

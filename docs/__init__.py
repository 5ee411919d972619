"""The manual, and the script that builds the site from it."""

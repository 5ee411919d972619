"""The supplement's source, and the script that builds it."""

"""The edge of the package: the command line, the notebook runner and what the notebooks share."""

"""The fit of the constants in `sparsenorm/inference/_constants.py`."""

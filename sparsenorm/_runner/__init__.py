"""`sparsenorm reproduce`: run notebooks through papermill, and store each run whole.

`command` is the way in, and `_run` has the steps.
"""

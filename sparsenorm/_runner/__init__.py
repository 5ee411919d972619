"""`sparsenorm reproduce`: run notebooks through papermill, and store each run whole.

`command` is the way in. `parameters`, `sources` and `writing` import nothing else of sparsenorm,
and other folders use them too.
"""

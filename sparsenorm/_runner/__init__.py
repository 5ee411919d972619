"""`sparsenorm reproduce`: run notebooks through papermill, and store each run whole.

`command` is the way in. `parameters` and `writing` import nothing else of sparsenorm, and
`compendium` uses them too.
"""

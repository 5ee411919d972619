# A publication-size run, with d set to a million:
#   sparsenorm reproduce 1 2 -f notebooks/publication.yaml --out publication
#   papermill notebooks/2_known_sigma.ipynb large.ipynb -f notebooks/publication.yaml
# docs/performance.md gives its cost for notebooks 1 to 5. Notebook A draws every score of its test
# bed and costs far more: add a scheduler line to send it to a Dask cluster.
d: 1000000
replications: 100
workers: 2

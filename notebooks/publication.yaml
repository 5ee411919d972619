# A publication-size run of the rates with known noise level, with dimensions up to a million:
#   sparsenorm reproduce 1 2 -f notebooks/publication.yaml --out publication
#   papermill notebooks/2_known_sigma.ipynb large.ipynb -f notebooks/publication.yaml
# docs/performance.md gives its cost. Every notebook that simulates accepts this file, but those
# that estimate sigma cost far more: add a scheduler line to send them to a Dask cluster.
d: 1000000
replications: 100
workers: 2

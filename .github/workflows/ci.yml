name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: bash .ci/run # It installs TeX too.
        env:
          PYTEST_ADDOPTS: --basetemp=${{ runner.temp }}/tests
      - uses: actions/upload-artifact@v6
        with:
          name: documents
          path: |
            build/site/
            paper/*.pdf
          if-no-files-found: error
      # nbval writes no notebook, so run them again to see what differs.
      - if: failure()
        run: .venv/bin/sparsenorm reproduce --out build/rerun
      - if: failure()
        uses: actions/upload-artifact@v6
        with:
          name: failed-notebooks
          path: |
            build/rerun/*.ipynb
            build/other-model/*.failed.ipynb
            ${{ runner.temp }}/tests/**/*.failed.ipynb

  later-pythons:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        python: ["3.12", "3.13"]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: make check

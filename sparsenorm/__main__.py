"""`python -m sparsenorm` is the `sparsenorm` command."""

from sparsenorm.cli import main

if __name__ == "__main__":
    raise SystemExit(main())

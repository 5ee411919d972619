"""The `sparsenorm` command. Every failure is one line on standard error and a non-zero status."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from sparsenorm import __version__
from sparsenorm.compendium import runner


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"sparsenorm: error: {message} (see {self.prog} --help)\n")


def _parameter_file(path: Path) -> dict[str, Any]:
    try:
        import yaml
    except ImportError:
        raise ImportError("a parameter file needs the notebooks extra of sparsenorm") from None
    try:
        values = yaml.safe_load(path.read_bytes())
    except yaml.YAMLError as error:
        raise ValueError(f"{path} is not valid YAML: {error}") from error
    if not isinstance(values, dict):
        raise ValueError(f"{path} must hold lines of the form name: value")
    return values


def _reproduce(args: argparse.Namespace) -> None:
    given = _parameter_file(args.parameters_file) if args.parameters_file else {}
    runner.reproduce(args.notebooks, given | dict(args.parameter), args.out)


def _add_reproduce(commands: Any) -> None:
    parser = commands.add_parser(
        "reproduce",
        help="run the notebooks",
        description="Run notebooks through papermill. With no options, in a checkout, this "
        "refreshes notebooks/ and figures/. Every other run leaves those alone.",
        epilog="example: sparsenorm reproduce 2 -p d 600 -p seed 7 --out mine",
        allow_abbrev=False,
    )
    parser.set_defaults(run=_reproduce)
    add = parser.add_argument
    add("notebooks", nargs="*", metavar="NOTEBOOK", help="a name or a label: 2, 6b (default: all)")
    add("-p", "--parameter", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"),
        help="set a parameter in each notebook that has it")  # fmt: skip
    add("-f", "--parameters-file", type=Path, metavar="YAML", help="a papermill parameter file")
    add("--out", type=Path, metavar="DIR", help="where to write (default: results)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = _Parser(prog="sparsenorm", description="Sparse signals in correlated Gaussian noise.")
    parser.add_argument("--version", action="version", version=f"sparsenorm {__version__}")
    commands = parser.add_subparsers(required=True, dest="command")
    _add_reproduce(commands)
    args = parser.parse_args(argv)
    try:
        args.run(args)
    except KeyboardInterrupt:
        print("sparsenorm: interrupted", file=sys.stderr)
        return 130
    except (ValueError, OSError, ImportError, RuntimeError, MemoryError) as error:
        message = " ".join(str(error).split()) or type(error).__name__
        print(f"sparsenorm: error: {message}", file=sys.stderr)
        return 1
    return 0

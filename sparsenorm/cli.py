"""The `sparsenorm` command. Every failure is one line on standard error and a non-zero status."""

import argparse
import io
import json
import math
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from sparsenorm import __version__
from sparsenorm._runner import command


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"sparsenorm: error: {message} (see {self.prog} --help)\n")


def _add_reproduce(commands: Any) -> None:
    parser = commands.add_parser(
        "reproduce",
        help="run the notebooks",
        description="Run notebooks through papermill. With no options, in a checkout, this "
        "refreshes notebooks/ and figures/. Every other run leaves those alone.",
        epilog="example: sparsenorm reproduce D -p d 600 --sweep s 5 20 --formats pdf --out mine",
        allow_abbrev=False,
    )
    parser.set_defaults(run=command.reproduce)
    add = parser.add_argument
    add(
        "notebooks",
        nargs="*",
        metavar="NAME",
        help="a label such as 2 or 6b; the path of your "
        "own notebook; or the name of a figure, a table or a quoted number, as printed under it "
        "(default: all of the compendium's notebooks)",
    )
    add(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter in each notebook that has it",
    )
    add(
        "-f",
        "--parameters-file",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a papermill parameter file, of which the later one wins; or a run.json, to run "
        "again what it describes",
    )
    add("--out", type=Path, metavar="DIR", help="where to write (default: results)")
    add(
        "--sweep",
        nargs="+",
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="run once for each value, and gather the tables; repeat it for a grid",
    )
    add(
        "--resume",
        action="store_true",
        help="keep the finished points of a sweep, if the "
        "notebook, parameters, named files and installed versions are the same",
    )
    add(
        "--formats",
        nargs="+",
        action="extend",
        default=[],
        choices=("pdf", "svg"),
        help="also write the figures in these formats",
    )
    add(
        "--only-mine",
        action="store_true",
        help="leave out the sections that do not depend on your model",
    )


def _analyze(args: argparse.Namespace) -> None:
    from sparsenorm._reader import from_files  # pandas is slow to import.

    options = {k: v for k, v in vars(args).items() if k not in ("command", "run", "json")}
    analysis = from_files(**options).analysis
    if args.json or not sys.stdout.isatty():  # On a terminal they already stand at the top.
        for warning in analysis.warnings:
            print(f"sparsenorm: warning: {warning}", file=sys.stderr)
    if args.json:
        fields: dict[str, Any] = {"format": 1} | analysis.to_dict()
        for name in ("interval", "effect_interval"):
            if fields[name] and math.isinf(fields[name][1]):
                fields[name][1] = None
        print(json.dumps(fields, indent=2, allow_nan=False))
    else:
        print(analysis)


_EXAMPLES = """examples:
  sparsenorm analyze z.txt --sigma 1
  sparsenorm analyze scores.csv --rho 85 --sigma 1
  sparsenorm analyze returns.csv --rho series
  sparsenorm analyze gwas.tsv.gz --column BETA --se SE --cov ld.txt --sigma 1
  sparsenorm analyze expression.xlsx --groups tissue --compare liver kidney
  sparsenorm analyze data.gct --groups sheet.tsv --group-column dex --strata patient

Files may be CSV, TSV or space-separated text (also gzipped), xlsx or npy, up to 4 GiB unpacked."""


def _add_analyze(commands: Any) -> None:
    parser = commands.add_parser(
        "analyze",
        help="estimate and test the signal in a file of scores",
        description="Is there any signal in these correlated scores, and how large is it in all?\n"
        "Prints an estimate of its Euclidean norm, an interval and a p-value.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(run=_analyze)
    add = parser.add_argument_group("the scores").add_argument
    add("file", metavar="FILE", help="a list or a table of scores; - for standard input")
    add("--sheet", metavar="NAME", help="the sheet to read, if FILE is a workbook")
    add("--column", metavar="NAME", help="the column of scores or effects, if it is not obvious")
    add("--se", metavar="NAME", help="a column of standard errors to divide the effects by")
    add("--variance", metavar="NAME", help="or a column with the squares of those")
    add(
        "--df",
        type=float,
        metavar="N",
        help="the degrees of freedom of t-statistics, or of a column of chi-squares",
    )
    add(
        "--pvalues",
        metavar="NAME",
        help="the column of p-values; where they contradict the scores, they decide",
    )
    add("--pvalues-are", metavar="FORM", help="halved, or natural-logs, for p-values alone")
    add("--as-is", action="store_true", help="take the numbers for scores as they stand")
    names: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "NAME"}
    add = parser.add_argument_group("answers to a stop, which names the one to give").add_argument
    add("--drop-missing", action="store_true", help="leave out missing values")
    add("--missing", **names | {"type": float, "metavar": "CODE"}, help="codes for missing values")
    add("--drop-zeros", action="store_true", help="leave out values of exactly 0, as masked")
    add("--keep-zeros", action="store_true", help="keep values of exactly 0, as ties")
    add("--drop-repeats", action="store_true", help="leave out copies of an earlier row")
    add("--centre", action="store_true", help="subtract the median of a series")
    add("--accept", **names | {"metavar": "CHECK"}, help="go on, although this check fails")
    add = parser.add_argument_group(
        "their dependence (give one, or none to allow for any)"
    ).add_argument
    add(
        "--rho",
        metavar="R",
        help="a bound on the Frobenius norm of their correlation matrix, "
        "from sqrt(d) to d for d scores; or independent; or series, to estimate it from one "
        "stationary series",
    )
    add("--cov", metavar="FILE", help="their covariance or LD matrix (square; r, not r^2)")
    add("--samples", metavar="FILE", help="replicate samples of the same features")
    add = parser.add_argument_group("or a data matrix, either way round").add_argument
    add(
        "--groups",
        metavar="NAME",
        help="the column or row with each sample's group, or a file of "
        "them. With --samples, these are the groups of that file",
    )
    add("--group-column", metavar="NAME", help="the sample sheet's column of groups")
    add("--strata", metavar="NAME", help="the column with each sample's pair or batch")
    add("--compare", nargs=2, metavar=("A", "B"), help="the two groups, if there are more")
    add("--subjects", metavar="NAME", help="average the rows that share a value of this column")
    add("--normalize", action="store_true", help="turn counts into log2(1 + counts per million)")
    add = parser.add_argument_group("which columns to use").add_argument
    add("--keep", **names, help="features, or an intercept, that would be left out by name")
    add("--ignore", **names, help="columns, features or samples to treat as absent")
    add = parser.add_argument_group("what else you know").add_argument
    add(
        "--sigma",
        metavar="X",
        help="the noise level: 1 for z-scores; or estimate, which is the "
        "default except for a data matrix",
    )
    add("--s", type=int, metavar="S", help="at most this many scores carry signal")
    add(
        "--margins",
        metavar="LAW",
        help="the law of each score's noise, scaled to variance 1: "
        "gaussian, laplace, like student:5, or fit (default: gaussian if sigma is given, and "
        "otherwise measured)",
    )
    add = parser.add_argument_group("output").add_argument
    add("--alpha", type=float, default=0.05, help="1 - the interval's confidence (default: 0.05)")
    add("--seed", type=int, default=0, help="for --cov and --groups (default: 0)")
    add(
        "--resamples",
        type=int,
        default=9999,
        metavar="N",
        help="random draws for --cov and "
        "--groups (default: 9999, at most 10^7); with --cov, 0 is fastest",
    )
    add("--json", action="store_true", help="print JSON; an unbounded end is null")


def parser() -> argparse.ArgumentParser:
    """The command's options."""
    top = _Parser(prog="sparsenorm", description="Sparse signals in correlated Gaussian noise.")
    top.add_argument("--version", action="version", version=f"sparsenorm {__version__}")
    commands = top.add_subparsers(required=True, dest="command")
    _add_analyze(commands)
    _add_reproduce(commands)
    return top


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    args = parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A label may not fit the terminal.
    with suppress(ValueError):  # A job's time limit counts as Ctrl-C. Only a main thread can ask.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        args.run(args)
    except KeyboardInterrupt:
        advice = ". To keep the finished points, add --resume" if vars(args).get("sweep") else ""
        print(f"sparsenorm: interrupted{advice}", file=sys.stderr)
        return 130
    except MemoryError:
        print("sparsenorm: error: memory ran out: allow more, or give less data", file=sys.stderr)
        return 1
    except (ValueError, OSError, ImportError, RuntimeError) as error:
        message = " ".join(str(error).split()) or type(error).__name__
        print(f"sparsenorm: error: {message}", file=sys.stderr)
        return 1
    return 0

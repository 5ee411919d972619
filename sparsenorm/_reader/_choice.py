"""Which column of a table has which role: a named column, a usual name, or the only numbers."""

from typing import NamedTuple

from sparsenorm._reader.files import COLUMNS, LIKE_PVALUES, LIKE_Z, Table, is_number

SCORE_ROLES = ("z", "effect", "ratio", "statistic", "chi-square", "score", "p", "log p")


class Named(NamedTuple):
    """The columns that the reader has named."""

    column: str | None = None
    se: str | None = None
    variance: str | None = None
    pvalues: str | None = None


class Choice(NamedTuple):
    """The positions of the columns of numbers. A list is empty if the table lacks that column."""

    scores: int
    errors: list[int]
    are_variances: bool  # Whether `errors` holds the squares of the standard errors.
    pvalues: dict[int, bool]  # For each, whether it surely belongs to the scores.
    freedom: list[int]
    limits: list[int]  # The low and the high end of a confidence interval.
    effects: list[int]  # Beside z-scores: effects and their standard errors.


def usual(table: Table, role: str) -> list[int]:
    """The columns of numbers that are named for this role. Catalogues leave many of them empty."""
    found = [i for i in table.find(role) if table.holds_numbers(i)]
    if {"x", "y", "z"} <= set(table.keys):
        found = [i for i in found if table.keys[i] != "z"]  # That one is a coordinate.
    return [i for i in found if not table.first_rows or any(map(is_number, table.first_cells(i)))]


def role_of(table: Table, i: int) -> str:
    """What the name of this column of scores says that they are, or ""."""
    for role in SCORE_ROLES:
        if table.keys[i] in COLUMNS[role]:
            return role
    if LIKE_PVALUES.fullmatch(table.keys[i]):
        return "p"
    return "z" if LIKE_Z.fullmatch(table.names[i]) else ""


def _pvalue_columns(table: Table, name: str | None) -> dict[int, bool]:
    if name:
        return {table.column(name): True}
    certain = [
        i
        for i in table.find("p") + table.find("log p")
        if table.holds_numbers(i) or any(cell.startswith("<") for cell in table.first_cells(i))
    ]
    like = [i for i, name in enumerate(table.keys) if LIKE_PVALUES.fullmatch(name)]
    return {i: i in certain for i in [*certain, *filter(table.holds_numbers, like)]}


def _is_row_names(table: Table) -> bool:
    """Whether the first column has no name, or just counts the rows."""
    cells = [row[0] for row in table.first_rows]
    counts = any(cells == list(map(str, range(i, i + len(cells)))) for i in (0, 1))
    return not table.names[0] or (counts and len(cells) > 1)


def _only_numbers(table: Table, taken: list[int]) -> int:
    """The one column of numbers, apart from those that are `taken`."""
    if len(table.names) == 1 and len(table.first_rows) > 1:
        return 0  # Reading it will name the first cell that is no number.
    numeric = [i for i, holds in enumerate(table.numeric) if holds and i not in table.ignored]
    numeric = [i for i in numeric if i not in taken] or numeric
    if len(numeric) > 1 and _is_row_names(table):
        numeric = [i for i in numeric if i]
    if not numeric:
        raise ValueError("it has no rows of numbers")
    if len(numeric) > 1:
        raise ValueError(
            "choose the column of scores with --column, and for effects add --se, --variance or "
            "--pvalues. For a data matrix, give --groups. A plain list needs one number a line. "
            f"{table.listing()}"
        )
    return numeric[0]


def _scores(table: Table, named: Named, has_errors: bool, has_witness: bool) -> int:
    """The column of scores, or of effects."""
    if named.column:
        return table.column(named.column)
    effects = usual(table, "effect") or usual(table, "ratio")
    if named.se or named.variance:
        if len(effects) != 1:
            raise ValueError(f"name the column of effects with --column. {table.listing()}")
        return effects[0]
    candidates = [usual(table, "z")]
    if not candidates[0]:
        candidates += [effects if has_errors else [], usual(table, "score")]
        if has_witness:  # These are not z-scores as they stand.
            candidates += [usual(table, x) for x in ("statistic", "chi-square", "effect", "ratio")]
    for found in candidates:
        if len(found) == 1:
            return found[0]
    if named.pvalues:
        return table.column(named.pvalues)
    times = [i for i, name in enumerate(table.keys) if name in ("time", *COLUMNS["date"])]
    return _only_numbers(table, [*usual(table, "freedom"), *times])


def choose(table: Table, named: Named) -> Choice:
    """The columns that give the scores, and those that can vouch for them."""
    pvalues = _pvalue_columns(table, named.pvalues)
    errors = usual(table, "error") or usual(table, "variance")
    freedom = usual(table, "freedom")[:1]
    limits = usual(table, "low limit") + usual(table, "high limit")
    if len(limits) != 2 or not usual(table, "low limit") or not usual(table, "high limit"):
        limits = []
    scores = _scores(table, named, len(errors) == 1, bool(pvalues or freedom or limits))
    role = role_of(table, scores)

    is_effect = role in ("effect", "ratio") or bool(named.se or named.variance)
    effects = usual(table, "effect") + usual(table, "error")
    if role != "z" or named.column or len(effects) != 2 or len(usual(table, "effect")) != 1:
        effects = []
    if given := named.se or named.variance:
        errors = [table.column(given)]
        if named.se and errors[0] in table.find("variance"):
            raise ValueError(f"by its name, column {given!r} holds variances: give --variance")
    elif named.column or not is_effect or len(errors) != 1:
        errors = []
    if role in ("p", "log p") and not errors:
        pvalues = {scores: True}
    are_variances = bool(named.variance or (errors and errors[0] in table.find("variance")))
    freedom = [i for i in freedom if i != scores]
    limits = limits if is_effect and scores not in limits else []
    return Choice(scores, errors, are_variances, pvalues, freedom, limits, effects)

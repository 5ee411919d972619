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

    @property
    def witnesses(self) -> list[int]:
        """The columns that can vouch for the scores."""
        return [*self.pvalues, *self.freedom, *self.limits, *self.effects]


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


def _effect_columns(table: Table) -> list[int]:
    return usual(table, "effect") or usual(table, "ratio")


def _by_usual_name(table: Table, has_errors: bool, has_witness: bool) -> int | None:
    """The column of the likeliest role that just one column has. Z-scores come before all."""
    z = usual(table, "z")
    if z:
        return z[0] if len(z) == 1 else None
    candidates = [usual(table, "score")]
    if has_errors:
        candidates.insert(0, _effect_columns(table))
    if has_witness:  # These are not z-scores as they stand.
        candidates += [usual(table, x) for x in ("statistic", "chi-square", "effect", "ratio")]
    return next((found[0] for found in candidates if len(found) == 1), None)


def _scores(table: Table, named: Named, has_errors: bool, has_witness: bool) -> int:
    """The column of scores, or of effects."""
    if named.column:
        return table.column(named.column)
    if named.se or named.variance:
        effects = _effect_columns(table)
        if len(effects) != 1:
            raise ValueError(f"name the column of effects with --column. {table.listing()}")
        return effects[0]
    found = _by_usual_name(table, has_errors, has_witness)
    if found is not None:
        return found
    if named.pvalues:
        return table.column(named.pvalues)
    times = [i for i, name in enumerate(table.keys) if name in ("time", *COLUMNS["date"])]
    return _only_numbers(table, [*usual(table, "freedom"), *times])


def _pair(table: Table, first_role: str, second_role: str) -> list[int]:
    """The columns of these two roles, if each has just one."""
    first = usual(table, first_role)
    second = usual(table, second_role)
    if len(first) == len(second) == 1:
        return first + second
    return []


def _named_errors(table: Table, named: Named) -> list[int]:
    """The column that --se or --variance names, if either does."""
    name = named.se or named.variance
    if not name:
        return []
    column = table.column(name)
    if named.se and column in table.find("variance"):
        raise ValueError(f"by its name, column {name!r} holds variances: give --variance")
    return [column]


def choose(table: Table, named: Named) -> Choice:
    """The columns that give the scores, and those that can vouch for them."""
    pvalues = _pvalue_columns(table, named.pvalues)
    usual_errors = usual(table, "error") or usual(table, "variance")
    has_errors = len(usual_errors) == 1
    freedom = usual(table, "freedom")[:1]
    limits = _pair(table, "low limit", "high limit")
    scores = _scores(table, named, has_errors, has_witness=bool(pvalues or freedom or limits))
    role = role_of(table, scores)

    errors = _named_errors(table, named)
    is_effect = role in ("effect", "ratio") or bool(errors)
    if is_effect and has_errors and not errors and not named.column:
        errors = usual_errors
    are_variances = bool(named.variance) or any(i in table.find("variance") for i in errors)

    if role in ("p", "log p") and not errors:
        pvalues = {scores: True}
    freedom = [i for i in freedom if i != scores]
    if not is_effect or scores in limits:
        limits = []
    effects = []
    if role == "z" and not named.column:
        effects = _pair(table, "effect", "error")
    return Choice(scores, errors, are_variances, pvalues, freedom, limits, effects)

"""A table as LaTeX that needs no package, and in which any text stays text."""

import re
import unicodedata
from collections.abc import Collection
from functools import cache
from itertools import chain, product
from textwrap import wrap
from typing import Any

import pandas as pd
from pylatexenc.latexencode import unicode_to_latex

from sparsenorm.compendium._numbers import number, value_and_error, with_errors_joined
from sparsenorm.compendium._signs import SIGNS

_ROWS = 40  # A longer table is cut into several, since one tabular cannot break across pages.
_PAGE = 325  # The points that an article's text leaves after a paragraph's indent.
# Half of pylatexenc's commands need a package, so it gets only ASCII, Latin letters and our signs.
_FOR_PYLATEXENC = re.compile(f"[ -~À-ÖØ-öø-ž{SIGNS}±−–\xa0]")
_LACKING = "ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų"  # It needs a package for these letters, or alters them.
_EXCEPTIONS = {
    # After a row's \\, these would be read as its options.
    "[": "{[}",
    "*": "{*}",
    # The default text font has another glyph for these, or none.
    "|": r"\ensuremath{|}",
    '"': r'\texttt{"}',
    "`": r"\`{}",
    "×": r"\ensuremath{\times}",
    "·": r"\ensuremath{\cdot}",
    "\N{FRACTION SLASH}": "/",
}
# For letters that pylatexenc does not know, such as ǎ.
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030c\u0327", "`'^~\"vc", strict=True))


def _from_parts(sign: str) -> str:
    """A character as the simpler ones that it is made of, or else as its code point."""
    parts = unicodedata.normalize("NFKD", sign)
    if parts == sign:
        return f"(U+{ord(sign):04X})"
    if len(parts) == 2 and parts[1] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1]]}{{{_character(parts[0])}}}"
    plain = "".join(map(_character, parts))
    forms = {"<super>": f"\\textsuperscript{{{plain}}}", "<fraction>": f" {plain}"}
    return forms.get(unicodedata.decomposition(sign).partition(" ")[0], plain)


@cache  # pylatexenc builds its rules anew for each call.
def _character(sign: str) -> str:
    """One character as LaTeX. A control character becomes a space."""
    if sign in _EXCEPTIONS:
        return _EXCEPTIONS[sign]
    if _FOR_PYLATEXENC.match(sign) and sign not in _LACKING:
        return str(unicode_to_latex(sign))
    return " " if sign.isascii() else _from_parts(sign)


def _entry(text: str) -> str:
    text = re.sub(r"^(\(?)-(?=\d|inf$)", r"\1−", text)
    latex = "".join(map(_character, re.sub(r"^(−?)inf$", r"\1∞", text)))
    return re.sub(r"([-'])(?=\1)", r"\1{}", latex)  # TeX would join two hyphens, or two quotes.


def as_given(x: Any) -> str:
    """A swept value with all its digits, since the reader chose it and it tells the rows apart."""
    short = number(x)
    return short if isinstance(x, str) or (value_and_error(short) or [None])[0] == x else str(x)


def _width(text: str) -> float:
    """In points, in an 8-point font: a little more than the truth."""
    narrow, wide = (
        len(re.findall(x, text)) for x in ("[fijlt.,:() \xa0-]", "[^a-ln-vx-z0-9.,:() \xa0-]")
    )
    return 4.4 * len(text) - 1.3 * narrow + 2.8 * wide


def _lines(text: str, most: int, split: bool) -> list[str]:
    return [x for part in text.split("\n") for x in wrap(part, most, break_long_words=split)] or [
        ""
    ]


def _fitted(rows: list[list[str]]) -> tuple[list[list[list[str]]], float]:
    """Each cell as lines, broken as little as lets the table fit, and the space beside a column.

    Either no standard error goes on a line of its own, or all do. Words are split only at need.
    """
    ways = (("\xa0", False), ("\n", False), ("\n", True))
    for (gap, split), most in product(ways, range(24, 6, -1)):
        cells = [
            [_lines(x.replace(" ± ", f"{gap}±\xa0"), most, split) for x in row] for row in rows
        ]
        widths = [max(map(_width, chain(*column))) for column in zip(*cells, strict=True)]
        if (space := (_PAGE - sum(widths)) / 2 / len(widths)) >= 3:
            break
    return cells, min(6, max(2, space))


def _stacked(lines: list[str], side: str) -> str:
    pattern = r"\hfil#" if side == "r" else r"#\hfil"
    text = "".join(f"\\strut {_entry(line)}\\cr" for line in lines)
    return f"\\vtop{{\\halign{{{pattern}\\cr{text}}}}}" if len(lines) > 1 else _entry(lines[0])


def tabular(frame: pd.DataFrame, swept: Collection[str] = (), *, fit: bool = False) -> str:
    """The table for `\\input`, rounded as in a notebook, but for the `swept` columns.

    With `fit` the font is small, and cells are broken into lines until the table fits an article.
    """
    shown = with_errors_joined(frame.assign(**{name: frame[name].map(as_given) for name in swept}))
    headings = {name: str(name) for name in shown} | frame.attrs.get("headings", {})
    for axis in ("x", "y", "risk", "length"):  # A label on which all rows agree becomes a heading.
        if axis in shown and len(set(shown.get(f"{axis}_label", ()))) == 1:
            headings[axis] = shown.pop(f"{axis}_label").iloc[0] or axis
    sides = "".join("r" if frame[name].dtype.kind in "fi" else "l" for name in shown)
    texts = [[headings[name] for name in shown]]
    texts += [
        ["" if pd.isna(x) else number(x) for x in row] for row in shown.itertuples(index=False)
    ]
    cells, space = _fitted(texts) if fit else ([[[text] for text in row] for row in texts], 0)
    head, *rows = (" & ".join(map(_stacked, row, sides)) + " \\\\\n" for row in cells)
    if title := frame.attrs.get("title"):
        head = f"\\multicolumn{{{len(sides)}}}{{l}}{{{_entry(title)}}} \\\\\n{head}"
    step = max(1, _ROWS // max(map(len, chain(*cells[1:])), default=1))
    latex = "\n".join(
        f"\\begin{{tabular}}{{{sides or 'l'}}}\n\\hline\n{head}\\hline\n"
        f"{''.join(rows[top : top + step])}\\hline\n\\end{{tabular}}\n"
        for top in range(0, max(len(rows), 1), step)
    )
    small = f"\\footnotesize\\def\\arraystretch{{1.2}}\\setlength{{\\tabcolsep}}{{{space:.1f}pt}}"
    return f"{{{small}%\n{latex}}}\n" if fit else latex

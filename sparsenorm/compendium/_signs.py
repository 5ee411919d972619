"""Greek letters and mathematical signs for LaTeX, whose text fonts drop them without a word."""

import re
import unicodedata
from functools import cache

from pylatexenc.latexencode import unicode_to_latex

SIGNS = "√≤≥∞≈≠‖αβγδεζηθικλμνξοπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ∛"
# Executed notebooks hold these spellings, which are not those of pylatexenc.
_SPELLINGS = {"ε": r"\epsilon", "φ": r"\phi", "\u03bf": r"\mathrm{o}", "‖": r"\|"}
_SCRIPTS = {"^": "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "_": "₀₁₂₃₄₅₆₇₈₉₊₋"}
_ALL = SIGNS + "".join(_SCRIPTS.values())
_BREAK_LINES = (
    r"\ifdefined\OriginalVerbatim\renewenvironment{Highlighting}[1][]"
    r"{\VerbatimEnvironment\Verbatim[commandchars=\\\{\}]}{\endVerbatim}\fi"
)
# Code, an escaped character and mathematics stay as they are. Digits join the signs beside them.
_PIECES = re.compile(
    rf"(?s)(`+).*?\1|\\[\\`$]|\$\$.*?\$\$|\$.*?\$|(?P<signs>\d*[{_ALL}][{_ALL}\d]*)"
)


@cache
def _command(sign: str) -> str:
    """One of the `SIGNS`, for use inside a formula."""
    if sign in _SPELLINGS:
        return _SPELLINGS[sign]
    latex: str = unicode_to_latex(sign)
    return latex.removeprefix(r"\ensuremath{").removesuffix("}")


def _formula(text: str) -> str:
    """A run of signs and digits as a formula, without the dollars."""
    for mark, signs in _SCRIPTS.items():
        text = re.sub(f"[{signs}]+", rf"{mark}{{\g<0>}}", text)
    text = text.replace("√", _command("√"))  # Unlike the others, it has no space after it.
    text = "".join(f"{_command(sign)} " if sign in SIGNS else sign for sign in text)
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    return "{}" + text if text[0] in _SCRIPTS else text


def as_mathematics(markdown: str) -> str:
    """The text with each run of such signs between dollars: 10⁻⁴⁷ becomes $10^{-47}$."""
    return _PIECES.sub(lambda x: f"${_formula(x[0])}$" if x["signs"] else x[0], markdown)


def for_code() -> str:
    """XeLaTeX that sets each of the signs as mathematics from here on, even in a cell of code.

    It also breaks the long lines of fenced text, as nbconvert does for cells of code.
    """
    rule = r"\catcode`{0}=13 \protected\def{0}{{\ensuremath{{{1}}}}}"
    rules = "".join(rule.format(sign, _formula(sign)) for sign in _ALL)
    return rf"\ifdefined\Umathcode{rules}\fi{_BREAK_LINES}"

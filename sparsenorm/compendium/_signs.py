"""Greek letters and mathematical signs for LaTeX, whose text fonts drop them without a word."""

import re
import unicodedata

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi mathrm{o} pi rho"
_GREEK += " varsigma sigma tau upsilon phi chi psi omega"
_NAMES = {"√": "surd", "≤": "leq", "≥": "geq", "∞": "infty", "≈": "approx", "≠": "neq", "‖": "|"}
_NAMES |= {chr(ord("α") + i): name for i, name in enumerate(_GREEK.split())}
_NAMES |= {sign: _NAMES[sign.lower()].capitalize() for sign in "ΓΔΘΛΞΠΣΥΦΨΩ"}
SIGNS = {sign: f"\\{name}" for sign, name in _NAMES.items()} | {"∛": r"\sqrt[3]{}"}
_SCRIPTS = {"^": "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "_": "₀₁₂₃₄₅₆₇₈₉₊₋"}
_ALL = "".join([*SIGNS, *_SCRIPTS.values()])
_BREAK_LINES = (
    r"\ifdefined\OriginalVerbatim\renewenvironment{Highlighting}[1][]"
    r"{\VerbatimEnvironment\Verbatim[commandchars=\\\{\}]}{\endVerbatim}\fi"
)
# Code, an escaped character and mathematics stay as they are. Digits join the signs beside them.
_PIECES = re.compile(
    rf"(?s)(`+).*?\1|\\[\\`$]|\$\$.*?\$\$|\$.*?\$|(?P<signs>\d*[{_ALL}][{_ALL}\d]*)"
)


def _formula(text: str) -> str:
    for mark, signs in _SCRIPTS.items():
        text = re.sub(f"[{signs}]+", rf"{mark}{{\g<0>}}", text)
    text = text.replace("√", r"\sqrt{}")  # In XeLaTeX a bare \surd hangs below the line.
    text = "".join(f"{SIGNS[sign]} " if sign in SIGNS else sign for sign in text)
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

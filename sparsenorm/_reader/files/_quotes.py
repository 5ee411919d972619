"""Quotation marks that are left open on a line. Unchecked, one swallows the rows that follow it."""

import re

from sparsenorm._reader.files._cells import WHITESPACE


def mend_quotes(
    lines: list[str], first: int, separator: str, width: int, notes: list[str]
) -> list[str]:
    """The lines, less each opening mark that is stray. `first` is the first line's number.

    A mark is stray if the lines that it would join are all whole rows. If none of the later ones
    is, it opens a cell of several lines. Anything between is refused.
    """
    mark = r"\s" if separator == WHITESPACE else re.escape(separator)
    opening = re.compile(rf'(?:^|{mark}) *(")(?:[^"]|"")*$')

    def is_row(line: str) -> bool:
        return len(line.split(None if separator == WHITESPACE else separator)) >= width

    odd = [i for i, line in enumerate(lines) if line.count('"') % 2]
    lines = list(lines)
    resume = 0
    for position, i in enumerate(odd):
        if i < resume or not (found := opening.search(lines[i])):
            continue
        end = odd[position + 1] if odd[position + 1 :] else i
        later = [is_row(line) for line in lines[i + 1 : end + 1] if line.strip()]
        if is_row(lines[i]) and all(later):
            lines[i] = lines[i][: found.start(1)] + lines[i][found.end(1) :]
            notes.append(f"Line {first + i} has a stray quotation mark, which was ignored.")
        elif end == i or any(later[:-1]):
            raise ValueError(
                f"line {first + i} opens a quotation mark that swallows later rows: "
                "close or remove it"
            )
        else:
            notes.append(
                f"Lines {first + i} to {first + end} are one row, with a cell of several lines."
            )
            resume = end + 1
    return lines

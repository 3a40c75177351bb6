"""A table as LaTeX that fits a page, and needs no package but booktabs."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from ..content import ReportTable
from .formats import cells, heading, is_numeric, printable

_TEXT_WIDTH = 450  # points: A4 or US Letter with margins of an inch
_TEXT_HEIGHT = 580  # points, which leaves room for a caption
_GAP = 6  # points between two columns
_HEADING_WIDTH = 40  # points that a heading may take, however narrow its column
# The size of the font and the width at which text wraps, in points. The first that splits least is taken.
_LAYOUTS = ((9, math.inf), (8, math.inf), (8, 150), (8, 110), (8, 90), (8, 75))
# Columns that are printed as one, by the ends of their names: the heading, and what stands between the cells.
_JOINED = {
    ("_min", "_max"): ("{}, range", "–"),
    ("_low", "_high"): ("{}, interval", "–"),
    ("wins", "ties", "losses"): ("wins / ties / losses", " / "),
    ("ok", "runs"): ("finished runs", " of "),
}
_SPACE = re.compile(r" +(?!s\b|/ )")  # A unit stays with its number, and no line starts with a slash.
# In units of the font's size, and rather too wide than too narrow.
_WIDTHS = {
    **dict.fromkeys(" .,:;!'ijlf[]|", 0.33),
    **dict.fromkeys("()rstI-", 0.42),
    **dict.fromkeys("0123456789/_acegoz–", 0.535),
    **dict.fromkeys("bdhknpquvxy", 0.59),
    **dict.fromkeys("MW∞@", 1.1),
}
_OTHER_WIDTH = 0.88
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    # After the end of a row, [ and * would be read as its options. The others form ligatures.
    **{character: f"{{{character}}}" for character in "[]*-!?'"},
    **{character: f"\\texttt{{\\char{ord(character)}}}" for character in '\\~^"`'},
    **{"<": "$<$", ">": "$>$", "|": "$|$", "–": "--", "×": r"$\times$", "≤": r"$\le$", "≥": r"$\ge$"},
    **{"λ": r"$\lambda$", "ε": r"$\varepsilon$", "₁": "$_1$", "₂": "$_2$", "∞": r"$\infty$", "ß": r"\ss{}"},
    "≈": r"$\approx$",
    **{"²": "$^2$", "…": r"\ldots{}", "−": "$-$", "·": r"$\cdot$", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}"},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_DOCUMENT = r"""\documentclass{article}
\usepackage[a4paper,margin=1in]{geometry}
\usepackage{booktabs}
\setlength{\parindent}{0pt}
\begin{document}
\raggedright
%s
\end{document}
"""


class _Texts(NamedTuple):
    """A column before it is laid out."""

    title: str
    values: list[str]
    numeric: bool


@dataclass(frozen=True)
class _Column:
    """The lines of the heading and of each cell, and their width in points with the gap beside them."""

    entries: list[list[str]]
    align: str
    width: float


def as_latex(table: ReportTable) -> str:
    """A booktabs ``tabular`` to ``\\input``.

    Rows or columns that are too many for a page follow in another, which repeats the headings and the keys.
    """
    texts = _printed(table)
    repeated = max((rank for rank, name in enumerate(texts, 1) if name in table.keys), default=1)
    layouts = []
    for size, wrap in _LAYOUTS:
        columns = [_column(own, size, wrap) for own in texts.values()]
        layouts.append((size, _blocks(columns[:repeated], columns[repeated:])))
    size, blocks = min(layouts, key=lambda layout: (not all(map(_fits, layout[1])), len(layout[1])))
    font = rf"\fontsize{{{size}}}{{{size + 2}}}\selectfont\setlength{{\tabcolsep}}{{{_GAP / 2:g}pt}}"
    pieces = [piece for block in blocks for piece in _tabulars(block, _TEXT_HEIGHT // (size + 2))]
    body = "\n\\par\\medskip\n".join(pieces)
    return f"% {latex(table.caption)}\n\\begingroup{font}%\n{body}%\n\\endgroup\n"


def _printed(table: ReportTable) -> dict[str, _Texts]:
    # A plan is as long as a line of the page.
    rows = table.shown.loc[:, lambda shown: ~shown.columns.str.fullmatch(f"plan|{table.unprinted}")]
    body = cells(rows)
    texts = {
        name: _Texts(heading(name), [row[rank] for row in body], is_numeric(rows[name]))
        for rank, name in enumerate(rows.columns)
    }
    for ends, (title, joint) in _JOINED.items():
        for stem in [name.removesuffix(ends[0]) for name in texts if name.endswith(ends[0])]:
            if stem != "size" and all(stem + end in texts for end in ends):
                parts = zip(*(texts[stem + end].values for end in ends), strict=True)
                values = [joint.join(own) * any(own) for own in parts]
                named = "95% interval" if stem == "cost_ratio" else title.format(heading(stem))
                texts[stem + ends[0]] = _Texts(named, values, True)
                texts = {name: own for name, own in texts.items() if name not in [stem + e for e in ends[1:]]}
    return texts


def latex_document(tables: list[ReportTable]) -> str:
    """All the tables with their captions, for pdflatex."""
    pages = [
        f"\\section*{{{latex(table.name)}}}\n{latex(table.caption)}\n\n\\medskip\\input{{{table.name}.tex}}"
        for table in tables
    ]
    return _DOCUMENT % "\n\\clearpage\n".join(pages)


def _column(texts: _Texts, size: int, wrap: float) -> _Column:
    title, values, numeric = texts
    body = [[text] if numeric else _wrapped(text, wrap / size) for text in values]
    widths = [_width(line) for lines in body for line in lines]
    room = max(_HEADING_WIDTH / size, *widths, *(min(_width(word), wrap / size) for word in title.split()))
    head = _wrapped(title, room)
    return _Column([head, *body], "r" if numeric else "l", size * max([*widths, *map(_width, head)]) + _GAP)


def _fits(columns: list[_Column]) -> bool:
    return sum(column.width for column in columns) <= _TEXT_WIDTH + _GAP


def _blocks(keys: list[_Column], others: list[_Column]) -> list[list[_Column]]:
    """As few blocks of columns as fit the page, of about equal length."""
    for count in range(1, len(others) + 1):
        ends = [round(len(others) * part / count) for part in range(count + 1)]
        blocks = [[*keys, *others[start:end]] for start, end in pairwise(ends)]
        if all(map(_fits, blocks)) or count == len(others):
            return blocks
    return [keys]


def _tabulars(columns: list[_Column], most_lines: int) -> list[str]:
    aligns = "".join(column.align for column in columns)
    header, *body = zip(*(column.entries for column in columns), strict=True)
    pages: list[list[str]] = [[]]
    used = top = max(map(len, header))
    for row in body:
        if (used := used + max(map(len, row))) > most_lines and pages[-1]:
            pages.append([])
            used = top + max(map(len, row))
        pages[-1].append(_row(row, aligns, "t"))
    head = [
        rf"\noindent\begin{{tabular}}{{@{{}}{aligns}@{{}}}}",
        r"\toprule",
        _row(header, aligns, "b"),
        r"\midrule",
    ]
    return ["\n".join([*head, *page, r"\bottomrule", r"\end{tabular}"]) for page in pages]


def _row(entries: tuple[list[str], ...], aligns: str, anchor: str) -> str:
    return " & ".join(_stacked(*cell, anchor) for cell in zip(entries, aligns, strict=True)) + r" \\"


def _stacked(lines: list[str], align: str, anchor: str) -> str:
    text = r"\\".join(map(latex, lines))
    if align == "r":
        text = re.sub(
            r"(?<=\d)e(\+|\{-\})0*(\d+)", lambda e: rf"${{\cdot}}10^{{{'-' * ('-' in e[1])}{e[2]}}}$", text
        )
    return (
        text if len(lines) < 2 else rf"\begin{{tabular}}[{anchor}]{{@{{}}{align}@{{}}}}{text}\end{{tabular}}"
    )


def _wrapped(text: str, width: float) -> list[str]:
    """Breaks at spaces, and within a word only if that is longer than a line."""
    lines = [""]
    for word in _SPACE.split(text):
        if lines[-1] and _width(f"{lines[-1]} {word}") > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
        while len(last := lines[-1]) > 1 and _width(last) > width:
            end = next(end for end in range(1, len(last)) if _width(last[: end + 1]) > width)
            lines[-1:] = [last[:end], last[end:]]
    return lines


def _width(text: str) -> float:
    return sum(_WIDTHS.get(each, 6.0 if "U+" in _latex_character(each) else _OTHER_WIDTH) for each in text)


def latex(text: str) -> str:
    """Plain ASCII. A character that LaTeX's own fonts lack is written as its code point."""
    return "".join(map(_latex_character, unicodedata.normalize("NFC", printable(text))))


@cache
def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"

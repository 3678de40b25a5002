"""A formula in Typst's math notation."""

import unicodedata

from cpuebook.publish.pdf.literals import escaped, string
from cpuebook.publish.printed import formula as f

_VARIANTS = {
    "normal": "upright({})",
    "italic": "italic({})",
    "bold": "upright(bold({}))",
    "bold-italic": "bold({})",
    "double-struck": "bb({})",
    "script": "cal({})",
    "fraktur": "frak({})",
    "sans-serif": "upright(sans({}))",
    "monospace": "mono({})",
}
_LIMITS = ("lim", "max", "min", "sup", "inf")


def typst_math(formula: f.Formula) -> str:
    return " ".join(map(_term, formula)) or '""'


def _term(term: f.Term) -> str:
    match term:
        case f.Atom():
            return _VARIANTS.get(term.variant, "{}").format(_atom(term))
        case f.Space():
            return f"#h({term.ems:.3f}em)"
        case f.Fraction(ruled=True):
            return f"frac({typst_math(term.top)}, {typst_math(term.bottom)})"
        case f.Fraction():
            return f"vec(delim: #none, {typst_math(term.top)}, {typst_math(term.bottom)})"
        case f.Root(degree=[]):
            return f"sqrt({typst_math(term.body)})"
        case f.Root():
            return f"root({typst_math(term.degree)}, {typst_math(term.body)})"
        case f.Scripts():
            base = f"limits({typst_math(term.base)})" if term.stacked else typst_math(term.base)
            sides = (("b", term.below), ("t", term.above))
            return f"attach({base}{''.join(f', {side}: {typst_math(it)}' for side, it in sides if it)})"
        case f.Accent():
            return f"accent({typst_math(term.base)}, {escaped(term.mark)})"
        case f.Spanned():
            return f"{term.side}{term.shape}({typst_math(term.base)})"
        case f.Fenced(body=[f.Grid(align="left" | "center") as grid]):
            return _matrix(grid, term.opening, term.closing)
        case f.Fenced():
            return f"lr({_symbols(term.opening)} {typst_math(term.body)} {_symbols(term.closing)})"
        case f.Grid(align="aligned"):
            return " \\\n".join(" & ".join(map(typst_math, row)) for row in term.rows)
        case f.Grid():
            return _matrix(term, "", "")


def _atom(atom: f.Atom) -> str:
    if atom.kind == "function":
        return f"op({string(atom.text)}, limits: #{'true' if atom.text in _LIMITS else 'false'})"
    if atom.kind == "text":
        return f'class("normal", {string(atom.text)})'
    if atom.kind == "number":
        return " ".join('class("normal", \\,)' if digit == "," else _symbols(digit) for digit in atom.text)
    # TeX sets a bar or a slash close, where Typst would space it as an operator.
    return f'class("normal", {_symbols(atom.text)})' if atom.text in "|/" else _symbols(atom.text)


def _symbols(text: str) -> str:
    return " ".join(map(escaped, unicodedata.normalize("NFC", text)))


def _matrix(grid: f.Grid, opening: str, closing: str) -> str:
    brackets = ", ".join(string(bracket) if bracket else "none" for bracket in (opening, closing))
    rows = " ; ".join(" , ".join(map(typst_math, row)) for row in grid.rows)
    return f"mat(delim: #({brackets}), align: #{grid.align}, column-gap: #1em, {rows})"

"""TeX to a `Formula`, by way of MathML. What cannot be converted faithfully is refused."""

import re
from html import unescape
from typing import Literal
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from cpuebook.publish.printed.formula import (
    Accent,
    Atom,
    Fenced,
    Formula,
    Fraction,
    Grid,
    Root,
    Scripts,
    Space,
    Spanned,
    Term,
)

_ACCENTS = dict(zip("^~¯˙¨→ˇ˘´`˚", "\u0302\u0303\u0304\u0307\u0308\u20d7\u030c\u0306\u0301\u0300\u030a", strict=True))
_SPANS: dict[str, Literal["line", "brace"]] = {"―": "line", "⏞": "brace", "⏟": "brace"}
_ARGUMENTS = {"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "munder": 2, "mover": 2}
_ARGUMENTS |= {"msubsup": 3, "munderover": 3}
_OPENING, _CLOSING = "([{|‖∥⟨", ")]}|‖∥⟩"
# latex2mathml knows these layouts under other names.
_ENVIRONMENTS = {"aligned": "align*", "align": "align*", "gathered": "matrix", "gather": "matrix"}
_NAMED_SPACES = {"negativethinmathspace": -1 / 6, "negativemediummathspace": -2 / 9}
_NEGATION = "⧸"


class TexError(ValueError):
    """The message says what is wrong, as a clause."""


def parse_tex(tex: str, display: bool) -> Formula:
    _check_balance(tex)
    # As in Sphinx, a blank line starts another equation, and lines align at their & signs.
    tex = re.sub(r"\n\s*\n", r" \\\\ ", tex.strip())
    outside_environments = re.sub(r"\\begin\{.*\\end\{", "", tex, flags=re.DOTALL)
    if "\\\\" in outside_environments:
        tex = rf"\begin{{aligned}}{tex}\end{{aligned}}"
    tex = re.sub(
        r"\\(begin|end)\{(\w+)\}",
        lambda found: rf"\{found[1]}{{{_ENVIRONMENTS.get(found[2], found[2])}}}",
        tex,
    )
    try:
        mathml = convert_to_element(tex, display="block" if display else "inline")
    except Exception as error:  # Its errors share no base class.
        reason = re.sub(r"(?<=.)([A-Z])", r" \1", type(error).__name__.removesuffix("Error")).lower()
        is_its_own = type(error).__module__.startswith("latex2mathml")
        raise TexError(f"it is not valid TeX ({reason})" if is_its_own else "it is incomplete") from None
    return _row(list(mathml))


def _check_balance(tex: str) -> None:
    depth = 0
    for token in re.findall(r"\\.|[{}]", tex):
        depth += {"{": 1, "}": -1}.get(token, 0)
        if depth < 0:
            break
    if depth:
        raise TexError("its braces do not match")


def _text(element: Element) -> str:
    return re.sub(r"&#x\w+;", lambda found: unescape(found[0]), element.text or "")


def _row(elements: list[Element]) -> Formula:
    row: Formula = []
    for element in elements:
        for term in _terms(element):
            _append(row, term)
    return row


def _append(row: Formula, term: Term) -> None:
    """Add a term, joining what latex2mathml leaves in pieces."""
    match row[-2:], term:
        case [*_, Atom(text=previous)], Atom() if previous == _NEGATION:
            row[-1] = Atom(term.text + "\u0338")
        case [Atom(kind="number") as before, Atom(",", "text")], Atom(kind="number"):
            row[-2:] = [Atom(f"{before.text},{term.text}", "number")]
        case [Atom(text=opening), Grid() | Fraction(ruled=False) as body], Atom() if (
            opening in _OPENING and term.text in _CLOSING
        ):
            row[-2:] = [Fenced(opening, [body], term.text)]
        case _:
            row.append(term)


def _terms(element: Element) -> Formula:
    tag, children = element.tag, list(element)
    if len(children) != _ARGUMENTS.get(tag, len(children)):
        raise TexError("a fraction, root or script lacks an argument")
    match tag:
        case "mi" | "mn" | "mo" | "mtext":
            return _atom(element)
        case "mrow" if children and children[0].get("form") == "prefix":
            closed = children[-1].get("form") == "postfix"
            body = _row(children[1:-1] if closed else children[1:])
            return [Fenced(_text(children[0]), body, _text(children[-1]) if closed else "")]
        case "mrow" if [_text(child) for child in children] == [","]:
            return [Atom(",", "text")]
        case "mrow" | "mstyle" | "mpadded" | "mtd":
            return _row(children)
        case "mspace":
            return [_space(element)]
        case "mfrac":
            return [Fraction(_terms(children[0]), _terms(children[1]), element.get("linethickness") != "0")]
        case "msqrt":
            return [Root(_row(children), [])]
        case "mroot":
            return [Root(_terms(children[0]), _terms(children[1]))]
        case "mtable":
            return [_grid(element)]
        case _ if tag in _ARGUMENTS:
            return [_scripts(tag, children)]
    raise TexError("it uses a box, a phantom or another effect that only the HTML can show")


def _atom(element: Element) -> Formula:
    text, variant = _text(element), element.get("mathvariant", "")
    if element.tag == "mtext":
        text = re.sub(r"\\([%&#_${}])", r"\1", text)
    elif text == "~":
        text = "∼"  # latex2mathml gives \sim as a plain tilde, which is not set as a relation.
    if command := re.search(r"\\[a-zA-Z]+", text):
        raise TexError(f'"{command[0]}" is not a command that can be printed')
    if element.tag == "mi" and element.text == "&":
        raise TexError(r"& belongs in an environment such as aligned; write \& for the sign")
    if not text:
        return []
    if element.tag in ("mtext", "mn"):
        return [Atom(text, "text" if element.tag == "mtext" else "number", variant)]
    return [Atom(text, "function" if len(text) > 1 and text[0].isalpha() else "symbol", variant)]


def _space(element: Element) -> Space:
    if element.get("linebreak"):
        raise TexError(r"\\ belongs in aligned, cases, array or a matrix")
    width = element.get("width", "0em")
    size = re.fullmatch(r"(-?[\d.]+)em", width)
    return Space(float(size[1]) if size else _NAMED_SPACES.get(width, 0.5))


def _scripts(tag: str, children: list[Element]) -> Term:
    base, first = _terms(children[0]), children[1]
    mark = _text(first) if first.tag == "mo" else ""
    if tag == "mover" and mark == "¯" and len(base) > 1:
        return Spanned(base, "line", "over")
    if tag == "mover" and mark in _ACCENTS:
        return Accent(base, _ACCENTS[mark])
    if tag in ("mover", "munder") and mark in _SPANS:
        return Spanned(base, _SPANS[mark], "over" if tag == "mover" else "under")
    scripts = [_terms(child) for child in children[1:]]
    below = [] if tag in ("msup", "mover") else scripts[0]
    above = [] if tag in ("msub", "munder") else scripts[-1]
    return Scripts(base, below, above, stacked=not tag.startswith("msu"))


def _grid(table: Element) -> Grid:
    rows = [[_terms(cell) for cell in row] for row in table]
    if not rows:
        raise TexError("an environment is empty")
    width = max(map(len, rows))
    rows = [row + [[]] * (width - len(row)) for row in rows]
    aligns = [cell.get("columnalign") for cell in table[0]]
    if aligns[:2] in (["right"], ["right", "left"]):
        return Grid(rows, "aligned")
    return Grid(rows, "left" if set(aligns) == {"left"} else "center")

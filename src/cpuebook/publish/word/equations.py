"""A formula in Office Math Markup, which Word can edit."""

import unicodedata

from cpuebook.publish.printed import formula as f
from cpuebook.publish.word.markup import xml_text

_UPRIGHT = '<m:sty m:val="p"/>'
_VARIANTS = {
    "italic": '<m:sty m:val="i"/>',
    "bold": '<m:sty m:val="b"/>',
    "bold-italic": '<m:sty m:val="bi"/>',
} | {
    script: f'<m:scr m:val="{script}"/>{_UPRIGHT}'
    for script in ("double-struck", "script", "fraktur", "sans-serif", "monospace")
}
_LARGE_OPERATORS = "∑∏∐∫∬∭∮⋃⋂"
# Word draws a dotted box for an argument that is empty.
_NOTHING = f.Atom("\u200b", "text")
_INFIXES = "=<>≤≥≠≈∼≡∝∈→+−±×·⋅÷/*∗"
_SIGNS = [f.Atom(sign) for sign in "+−±"]
_THIN_SPACE = f.Space(1 / 6)


def office_math(formula: f.Formula) -> str:
    return f"<m:oMath>{_row(formula)}</m:oMath>"


def _row(formula: f.Formula) -> str:
    # LibreOffice shows an error for an operator that lacks an operand, as in an aligned "= b".
    if formula and _is_infix(formula[-1]):
        formula = [*formula, _NOTHING]
    if not formula or (_is_infix(formula[0]) and formula[0] not in _SIGNS):
        formula = [_NOTHING, *formula]
    parts = []
    for position, term in enumerate(formula):
        rest = formula[position + 1 :]
        match term:
            case f.Scripts(base=[f.Atom(text=sign)]) if sign in _LARGE_OPERATORS:
                parts.append(_large_operator(sign, term, rest))
                break
            case f.Atom(kind="function") | f.Scripts(base=[f.Atom(kind="function")]):
                before = _THIN_SPACE if position and _is_operand(formula[position - 1]) else None
                after = _THIN_SPACE if rest and _is_operand(rest[0]) else None
                parts += [_term(part) for part in (before, term, after) if part]
            case _:
                parts.append(_term(term))
    return "".join(parts)


def _is_infix(term: f.Term) -> bool:
    return isinstance(term, f.Atom) and term.kind == "symbol" and term.text[0] in _INFIXES


def _is_operand(term: f.Term) -> bool:
    return term.text[0].isalnum() if isinstance(term, f.Atom) else not isinstance(term, f.Fenced | f.Space)


def _element(name: str, properties: dict[str, str], **arguments: f.Formula) -> str:
    settings = "".join(f'<m:{key} m:val="{xml_text(value)}"/>' for key, value in properties.items())
    content = "".join(f"<m:{key}>{_row(formula)}</m:{key}>" for key, formula in arguments.items())
    return f"<m:{name}><m:{name}Pr>{settings}</m:{name}Pr>{content}</m:{name}>"


def _term(term: f.Term) -> str:
    match term:
        case f.Atom():
            return _atom(term)
        case f.Space():
            wide, rest = divmod(max(term.ems, 0), 1)
            return _atom(f.Atom("\u2003" * int(wide) + "\u2009" * round(rest * 5), "text"))
        case f.Fraction():
            return _element("f", {"type": "bar" if term.ruled else "noBar"}, num=term.top, den=term.bottom)
        case f.Root():
            return _element("rad", {"degHide": "0" if term.degree else "1"}, deg=term.degree, e=term.body)
        case f.Scripts():
            return _scripts(term)
        case f.Accent():
            return _element("acc", {"chr": term.mark.replace("\u0304", "\u0305")}, e=term.base)
        case f.Spanned():
            side, other = ("top", "bot") if term.side == "over" else ("bot", "top")
            if term.shape == "line":
                return _element("bar", {"pos": side}, e=term.base)
            brace = "⏞" if term.side == "over" else "⏟"
            return _element("groupChr", {"chr": brace, "pos": side, "vertJc": other}, e=term.base)
        case f.Fenced():
            return _element("d", {"begChr": term.opening, "endChr": term.closing}, e=term.body)
        case f.Grid():
            return _grid(term)


def _atom(atom: f.Atom) -> str:
    text = unicodedata.normalize("NFC", atom.text)
    style = _VARIANTS.get(atom.variant, "")
    # Unless they are ordinary text, LibreOffice slants upright letters and pairs lone brackets.
    if atom.kind in ("text", "function") or atom.variant == "normal" or text in ("|", "[", "]"):
        style = "<m:nor/>"
    font = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
    return f'<m:r><m:rPr>{style}</m:rPr>{font}<m:t xml:space="preserve">{xml_text(text)}</m:t></m:r>'


def _scripts(term: f.Scripts) -> str:
    if term.stacked and term.below and term.above:
        return _element("limUpp", {}, e=[f.Scripts(term.base, term.below, [], True)], lim=term.above)
    if term.stacked:
        return _element("limLow" if term.below else "limUpp", {}, e=term.base, lim=term.below or term.above)
    if term.below and term.above:
        return _element("sSubSup", {}, e=term.base, sub=term.below, sup=term.above)
    if term.below:
        return _element("sSub", {}, e=term.base, sub=term.below)
    return _element("sSup", {}, e=term.base, sup=term.above)


def _large_operator(sign: str, term: f.Scripts, operand: f.Formula) -> str:
    properties = {
        "chr": sign,
        "limLoc": "undOvr" if term.stacked else "subSup",
        "subHide": "0" if term.below else "1",
        "supHide": "0" if term.above else "1",
    }
    return _element("nary", properties, sub=term.below, sup=term.above, e=operand)


def _grid(grid: f.Grid) -> str:
    aligns = ("right", "left") if grid.align == "aligned" else (grid.align, grid.align)
    columns = "".join(
        f'<m:mc><m:mcPr><m:count m:val="1"/><m:mcJc m:val="{aligns[number % 2]}"/></m:mcPr></m:mc>'
        for number in range(len(grid.rows[0]))
    )
    gap = '<m:cGpRule m:val="3"/><m:cGp m:val="60"/>' if grid.align == "aligned" else ""
    rows = "".join(f"<m:mr>{''.join(f'<m:e>{_row(cell)}</m:e>' for cell in row)}</m:mr>" for row in grid.rows)
    return f"<m:m><m:mPr>{gap}<m:mcs>{columns}</m:mcs></m:mPr>{rows}</m:m>"

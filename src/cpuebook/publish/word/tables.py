"""Word tables: those of the paper, and the one that holds an equation beside its number."""

from collections.abc import Callable
from dataclasses import replace

from cpuebook.publish.printed import content as c
from cpuebook.publish.printed.columns import lay_out_for_any_font
from cpuebook.publish.word.markup import KEEP_WITH_NEXT, paragraph, twips

# Takes a cell's content, the styles added to all of it, and its size in points.
RunWriter = Callable[[list[c.Inline], frozenset[c.Style], float], str]

_ROW_STYLES: dict[c.RowStyle, frozenset[c.Style]] = {
    "header": frozenset({"strong"}),
    "strong": frozenset({"strong"}),
    "group": frozenset({"emphasis"}),
    "plain": frozenset(),
}
_NUMBER_WIDTH = 36.0


def for_any_font(table: c.Table) -> c.Table:
    return replace(table, layout=lay_out_for_any_font(table.rows, len(table.aligns)) or table.layout)


def data_table(table: c.Table, runs: RunWriter) -> str:
    layout = table.layout
    rows = []
    for number, row in enumerate(table.rows, 1):
        keeps = bool(table.note) if number == len(table.rows) else not table.may_break_before(number)
        widths, shape = layout.widths, ""
        if row.style == "group":
            widths = [sum(layout.widths)]
            shape = f'<w:gridSpan w:val="{len(table.aligns)}"/><w:shd w:val="clear" w:fill="F0F0F0"/>'
        elif row.style == "header":
            shape = '<w:vAlign w:val="bottom"/>'
        cells = []
        for content, width, align in zip(row.cells, widths, table.aligns, strict=False):
            properties = KEEP_WITH_NEXT if keeps else ""
            properties += f'<w:jc w:val="{"left" if row.style == "group" else align}"/>'
            # The paragraph mark has a size too, which sets the height of an empty cell.
            properties += f'<w:rPr><w:sz w:val="{round(2 * layout.font_size)}"/></w:rPr>'
            text = runs(content, _ROW_STYLES[row.style], layout.font_size)
            cells.append(_cell(width, shape, paragraph("TableText", text, properties)))
        settings = "" if layout.has_tall_row else "<w:cantSplit/>"
        settings += "<w:tblHeader/>" if row.style == "header" else ""
        rows.append(f"<w:tr><w:trPr>{settings}</w:trPr>{''.join(cells)}</w:tr>")
    return _table("PaperTable", layout.widths, layout.padding, table.rows[0].style == "header", "".join(rows))


def numbered_equation(equation: str, number: str) -> str:
    """In a paragraph with its number, Word would set the equation small, as if it were within a line."""
    widths = [c.TEXT_WIDTH - _NUMBER_WIDTH, _NUMBER_WIDTH]
    paragraphs = [equation, paragraph("Equation", number, '<w:jc w:val="right"/>')]
    cells = "".join(map(_cell, widths, ['<w:vAlign w:val="center"/>'] * 2, paragraphs))
    return _table("EquationTable", widths, 0, False, f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{cells}</w:tr>")


def _cell(width: float, properties: str, content: str) -> str:
    return f'<w:tc><w:tcPr><w:tcW w:w="{twips(width)}" w:type="dxa"/>{properties}</w:tcPr>{content}</w:tc>'


def _table(style: str, widths: list[float], padding: float, has_header: bool, rows: str) -> str:
    margins = "".join(f'<w:{side} w:w="{twips(padding)}" w:type="dxa"/>' for side in ("left", "right"))
    grid = "".join(f'<w:gridCol w:w="{twips(width)}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{style}"/><w:tblW w:w="{twips(sum(widths))}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar>'
        f'<w:tblLook w:val="{"0620" if has_header else "0600"}" w:firstRow="{int(has_header)}"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{rows}</w:tbl>"
    )

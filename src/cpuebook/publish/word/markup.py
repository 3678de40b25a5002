"""The smallest pieces of WordprocessingML."""

import re
from html import escape

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def xml_text(text: str) -> str:
    """Safe in an element or an attribute."""
    return escape(_NOT_IN_XML.sub("\ufffd", text))


def twips(points: float) -> int:
    return round(points * 20)


def run(text: str, properties: str = "") -> str:
    if not text:
        return ""
    start = '<w:t xml:space="preserve">'
    lines = xml_text(text).replace("\n", f"</w:t><w:br/>{start}")
    return f"<w:r>{f'<w:rPr>{properties}</w:rPr>' if properties else ''}{start}{lines}</w:t></w:r>"


def paragraph(style: str, runs: str, properties: str = "") -> str:
    """Word insists on the schema's order in `properties`: keepNext, numPr, pBdr, ind, jc."""
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{runs}</w:p>'


def field_start(instruction: str, properties: str = "") -> str:
    start = f"<w:r><w:rPr>{properties}</w:rPr>"
    return (
        f'{start}<w:fldChar w:fldCharType="begin"/></w:r>'
        f'{start}<w:instrText xml:space="preserve"> {xml_text(instruction)} </w:instrText></w:r>'
        f'{start}<w:fldChar w:fldCharType="separate"/></w:r>'
    )


def internal_link(anchor: str, runs: str) -> str:
    return f'<w:hyperlink w:anchor="{anchor}">{runs}</w:hyperlink>'


FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'
TAB = "<w:r><w:tab/></w:r>"
KEEP_WITH_NEXT = "<w:keepNext/>"
NEW_PAGE = "<w:pageBreakBefore/>"

"""Word's XML for text and tables. Cell by cell through python-docx, a large table would take minutes."""

import re
from collections.abc import Iterator
from xml.sax.saxutils import escape, quoteattr

from docx.oxml.ns import nsdecls, nsmap

from app.drawing.svg import COLOURS
from app.reports.printing import layout
from app.reports.printing.blocks import Cell, Figure, Table, printable

_RAISED = re.compile("(?<=10)([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "−0123456789")
_RIGHT_TO_LEFT = re.compile("([\u0590-\u08ff]+(?: +[\u0590-\u08ff]+)*)")
_SHORT_TABLE = 8
# To a point.
_EMUS = 12_700


def colour(name: str) -> str:
    return COLOURS.get(name, COLOURS["ink"]).lstrip("#")


def twips(points: float) -> int:
    return round(20 * points)


def runs(text: str, look: str = "") -> str:
    """`look` is the runs' properties. Few fonts have every raised digit, so Word raises them itself."""

    def run(part: str, more: str) -> str:
        words = escape(part).replace("\n", '</w:t><w:br/><w:t xml:space="preserve">')
        properties = f"<w:rPr>{look}{more}</w:rPr>" if look or more else ""
        return f'<w:r>{properties}<w:t xml:space="preserve">{words}</w:t></w:r>' if part else ""

    written = []
    for at, part in enumerate(_RAISED.split(printable(text))):
        if at % 2:
            written.append(run(part.translate(_LOWERED), '<w:vertAlign w:val="superscript"/>'))
        else:
            written += (run(one, "<w:rtl/>" * (n % 2)) for n, one in enumerate(_RIGHT_TO_LEFT.split(part)))
    return "".join(written)


def field(code: str) -> str:
    return f'<w:fldSimple w:instr="{code}"><w:r><w:t></w:t></w:r></w:fldSimple>'


def paragraph(style: str, content: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{content}</w:p>'


def look_of(tone: str) -> str:
    weight = "" if tone in ("plain", "muted") else "<w:b/>"
    return weight + (f'<w:color w:val="{colour(tone)}"/>' if tone in COLOURS else "")


def shading(name: str) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{colour(name)}"/>'


def picture(block: Figure, number: int) -> str:
    """A run that shows the part which the relationship `picture{number}` leads to."""
    size = f'cx="{round(block.width * _EMUS)}" cy="{round(block.height * _EMUS)}"'
    named = f'id="{number}" name="Picture {number}"'
    return (
        f"<w:r><w:drawing><wp:inline {nsdecls('wp', 'a', 'pic', 'r')}><wp:extent {size}/>"
        f"<wp:docPr {named} descr={quoteattr(printable(block.caption))}/>"
        '<wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/></wp:cNvGraphicFramePr>'
        f'<a:graphic><a:graphicData uri="{nsmap["pic"]}"><pic:pic>'
        f"<pic:nvPicPr><pic:cNvPr {named}/><pic:cNvPicPr/></pic:nvPicPr>"
        f'<pic:blipFill><a:blip r:embed="picture{number}"/>'
        "<a:stretch><a:fillRect/></a:stretch></pic:blipFill>"
        f'<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm><a:prstGeom prst="rect"/></pic:spPr>'
        "</pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
    )


def table(block: Table, room: float, *, stays: bool) -> str:
    return "".join(table_by_rows(block, room, stays=stays))


def table_by_rows(block: Table, room: float, *, stays: bool) -> Iterator[str]:
    widths = [twips(width) for width in layout.column_widths(block, room)]
    sides = ['<w:jc w:val="right"/>' * block.is_numeric(at) for at in range(len(widths))]

    def cell(one: Cell | None, at: int, more: str, *, stays: bool) -> str:
        content = runs(one.text, look_of(one.tone)) if one else ""
        if one and one.note:
            look = f'<w:color w:val="{colour("warn" if one.tone == "warn" else "muted")}"/><w:sz w:val="15"/>'
            content += "<w:r><w:br/></w:r>" * bool(one.text) + runs(one.note, look)
        text = paragraph("TableText", content, "<w:keepNext/>" * stays + sides[at])
        return f'<w:tc><w:tcPr><w:tcW w:w="{widths[at]}" w:type="dxa"/>{more}</w:tcPr>{text}</w:tc>'

    rule = f'w:val="single" w:sz="4" w:space="0" w:color="{colour("line")}"'
    padding = {"top": 2.5, "left": layout.CELL_PADDING, "bottom": 2.5, "right": layout.CELL_PADDING}
    margins = "".join(f'<w:{side} w:w="{twips(points)}" w:type="dxa"/>' for side, points in padding.items())
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    yield (
        f'<w:tbl><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:jc w:val="center"/>'
        f"<w:tblBorders><w:top {rule}/><w:bottom {rule}/><w:insideH {rule}/></w:tblBorders>"
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>"
    )
    if block.heads:
        heads = (
            cell(Cell(head, tone="strong"), at, shading("accent-soft"), stays=True)
            for at, head in enumerate(block.heads)
        )
        yield f"<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>{''.join(heads)}</w:tr>"
    height = f'<w:trHeight w:val="{twips(block.row_height)}"/>' if block.row_height else ""
    for row, below in zip(block.rows, [*block.rows[1:], None], strict=True):
        cells = []
        for at, one in enumerate(row):
            starts = '<w:vMerge w:val="restart"/>' if below and below[at] is None else ""
            is_tied = stays if below is None else len(block.rows) <= _SHORT_TABLE or below[0] is None
            cells.append(cell(one, at, starts if one else "<w:vMerge/>", stays=is_tied))
        # A row that may not split would be cut off if it were taller than a page.
        said = "".join(one.text + one.note for one in row if one)
        whole = "<w:cantSplit/>" * (len(said) + 30 * said.count("\n") < 900)
        yield f"<w:tr><w:trPr>{whole}{height}</w:trPr>{''.join(cells)}</w:tr>"
    yield "</w:tbl>"

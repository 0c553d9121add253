"""A report as a Word document, with real styles so that it can be edited further."""

import io
from collections.abc import Iterator
from datetime import UTC, datetime
from tempfile import TemporaryFile
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor

from app.drawing.lettering import clip
from app.reports.printing import layout
from app.reports.printing import word_markup as markup
from app.reports.printing.blocks import Block, Figure, Heading, Paragraph, Report, Table, printable
from app.reports.printing.pdf import pictures_of

# Size, colour, whether bold, and the space before and after.
_STYLES = {
    "Normal": (9.5, "ink", False, 0, 7),
    "Title": (26, "ink", True, 6, 18),
    "Subtitle": (12, "accent", True, 110, 0),
    "Heading 1": (15, "accent", True, 22, 9),
    "Heading 2": (11.5, "ink", True, 14, 6),
    "Heading 3": (9.5, "ink", True, 10, 4),
    "Caption": (8.5, "ink", True, 6, 4),
    "Figure Caption": (8.5, "muted", False, 0, 10),
    "Table Text": (layout.TABLE_TEXT, "ink", False, 0, 0),
    "Table End": (4, "ink", False, 0, 4),
    "Contents": (15, "accent", True, 0, 9),
    "Contents 1": (9.5, "ink", True, 5, 1),
    "Contents 2": (9.5, "ink", False, 0, 1),
    "Running": (7.5, "muted", False, 0, 0),
}
_LONGEST_PROPERTY = 255
# Keeps a table's place. No text can look like it, since its brackets would be escaped.
_TABLE = "<w:tbl/>"


def _element(xml: str) -> Any:
    return parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>")[0]


def _right_tab(*, is_landscape: bool = False, leader: str = "none") -> str:
    position = markup.twips(layout.text_width(is_landscape=is_landscape))
    return f'<w:tabs><w:tab w:val="right" w:leader="{leader}" w:pos="{position}"/></w:tabs>'


class _Writer:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.document: Any = docx.Document()
        self.end = self.document.element.body[-1]
        self.figures: list[Figure] = []
        # Written straight into the file: as lxml's tree, a large table would take gigabytes.
        self.tables: list[Iterator[str]] = []
        self.headings: list[tuple[int, str]] = []
        self.is_landscape = False

    def add(self, style: str, content: str = "", properties: str = "") -> Any:
        element = _element(markup.paragraph(style, content, properties))
        self.end.addprevious(element)
        return element

    def set_styles(self) -> None:
        styles = self.document.styles
        for name, (size, colour, is_bold, before, after) in _STYLES.items():
            style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            # The template's own font is its theme's, which would win over ours.
            style.element._remove_rPr()
            font, spacing = style.font, style.paragraph_format
            font.name, font.size, font.bold = "Arial", Pt(size), is_bold
            font.color.rgb = RGBColor.from_string(markup.colour(colour))
            spacing.space_before, spacing.space_after = Pt(before), Pt(after)
            spacing.line_spacing = 1.1 if name == "Normal" else 1
        styles["Contents 2"].paragraph_format.left_indent = Pt(14)
        for language in styles.element.xpath("//w:lang"):
            language.set(qn("w:val"), {"en": "en-GB", "fr": "fr-FR"}[self.report.language])

    def set_page(self, section: Any, *, is_landscape: bool) -> None:
        self.is_landscape = is_landscape
        section.orientation = WD_ORIENT.LANDSCAPE if is_landscape else WD_ORIENT.PORTRAIT
        section.page_width, section.page_height = map(Pt, layout.PAGE[:: -1 if is_landscape else 1])
        section.left_margin = section.right_margin = Pt(layout.SIDE_MARGIN)
        section.top_margin = section.bottom_margin = Pt(layout.END_MARGIN)

    def new_section(self, *, is_landscape: bool = False) -> None:
        section = self.document.add_section()
        self.set_page(section, is_landscape=is_landscape)
        slash = '<w:r><w:t xml:space="preserve"> / </w:t></w:r>'
        pages = f"<w:r><w:tab/></w:r>{markup.field('PAGE')}{slash}{markup.field('NUMPAGES')}"
        for part, content in (
            (section.header, markup.runs(clip(self.report.title, 750))),
            (section.footer, markup.runs(self.report.footer) + pages),
        ):
            part.is_linked_to_previous = False
            line = markup.paragraph("Running", content, _right_tab(is_landscape=is_landscape))
            part._element.replace(part.paragraphs[0]._p, _element(line))

    def heading(self, text: str, level: int, properties: str = "") -> None:
        content = markup.runs(text)
        if level < 3:
            at = len(self.headings)
            self.headings.append((level, text))
            content = f'<w:bookmarkStart w:id="{at}" w:name="part{at}"/>{content}<w:bookmarkEnd w:id="{at}"/>'
        self.add(f"Heading{level}", content, properties)

    def put(self, block: Block, *, stays: bool = False) -> None:
        keep = "<w:keepNext/>" * stays
        match block:
            case Heading():
                self.heading(block.text, block.level)
            case Paragraph(text, "good" | "warn" | "bad" as tone):
                bar = f'w:val="single" w:sz="20" w:space="6" w:color="{markup.colour(tone)}"'
                pad = f'w:val="single" w:sz="4" w:space="5" w:color="{markup.colour(f"{tone}-soft")}"'
                box = f"<w:pBdr><w:top {pad}/><w:left {bar}/><w:bottom {pad}/></w:pBdr>"
                box += markup.shading(f"{tone}-soft") + '<w:ind w:left="170"/>'
                self.add("Normal", markup.runs(text, markup.look_of(tone)), keep + box)
            case Paragraph(text, tone):
                self.add("Normal", markup.runs(text, markup.look_of(tone)), keep)
            case Table():
                if block.caption:
                    self.add("Caption", markup.runs(block.caption), "<w:keepNext/>")
                room = layout.text_width(is_landscape=self.is_landscape)
                self.tables.append(markup.table_by_rows(block, room, stays=stays))
                self.add("TableEnd", "", keep).addprevious(_element(_TABLE))
            case Figure():
                self.figures.append(block)
                look = '<w:keepNext/><w:spacing w:line="240" w:lineRule="auto"/><w:jc w:val="center"/>'
                self.add("Normal", markup.picture(block, len(self.figures)), look)
                self.add("FigureCaption", markup.runs(block.caption), '<w:jc w:val="center"/>')

    def list_contents(self, title: Any) -> None:
        for at, (level, text) in reversed(list(enumerate(self.headings))):
            line = f"{markup.runs(text)}<w:r><w:tab/></w:r>"
            link = f'<w:hyperlink w:anchor="part{at}">{line}</w:hyperlink>{markup.field(f"PAGEREF part{at}")}'
            title.addnext(_element(markup.paragraph(f"Contents{level}", link, _right_tab(leader="dot"))))
        # Only the word processor knows where its pages break, so it is asked to fill the numbers in.
        compatibility = self.document.settings.element.find(qn("w:compat"))
        compatibility.addprevious(_element('<w:updateFields w:val="true"/>'))

    def write(self) -> bytes:
        report, about = self.report, self.document.core_properties
        about.title, about.author, about.comments = printable(report.title)[:_LONGEST_PROPERTY], "Parapet", ""
        about.created = about.modified = datetime.now(UTC)
        self.set_styles()
        self.set_page(self.document.sections[0], is_landscape=False)
        self.add("Subtitle", markup.runs(report.kind))
        self.add("Title", markup.runs(report.title))
        self.put(report.status)
        self.add("Normal", "", '<w:spacing w:before="3600"/>')
        for block in report.cover:
            self.put(block)
        self.new_section()
        contents = self.add("Contents", markup.runs(report.contents))
        for chapter in report.chapters:
            if chapter.is_landscape != self.is_landscape:
                self.new_section(is_landscape=chapter.is_landscape)
            self.heading(chapter.title, 1, "<w:pageBreakBefore/>" * chapter.starts_page)
            for block, stays in chapter.placed():
                self.put(block, stays=stays)
        self.list_contents(contents)
        self.document.save(frame := io.BytesIO())
        return self.filled(frame)

    def filled(self, frame: io.BytesIO) -> bytes:
        """With the tables and the pictures put in."""
        numbers = range(1, len(self.figures) + 1)
        additions = {
            "[Content_Types].xml": ("</Types>", '<Default Extension="png" ContentType="image/png"/>'),
            "word/_rels/document.xml.rels": (
                "</Relationships>",
                "".join(
                    f'<Relationship Id="picture{n}" Type="{RELATIONSHIP_TYPE.IMAGE}" Target="media/{n}.png"/>'
                    for n in numbers
                ),
            ),
        }
        with TemporaryFile() as file:
            with ZipFile(frame) as source, ZipFile(file, "w", ZIP_DEFLATED) as whole:
                for name in source.namelist():
                    content = source.read(name)
                    if name == "word/document.xml":
                        with io.TextIOWrapper(whole.open(name, "w"), "utf-8", newline="") as text:
                            for before, rows in zip(
                                content.decode().split(_TABLE), [*self.tables, ()], strict=True
                            ):
                                text.write(before)
                                text.writelines(rows)
                    else:
                        end, more = additions.get(name, ("", ""))
                        whole.writestr(name, content.decode().replace(end, more + end) if more else content)
                for number, picture in zip(numbers, pictures_of(self.figures), strict=True):
                    whole.writestr(f"word/media/{number}.png", picture, ZIP_STORED)
            file.seek(0)
            return file.read()


def write_word(report: Report) -> bytes:
    return _Writer(report).write()

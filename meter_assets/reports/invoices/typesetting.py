"""The fonts, styles and tables of a PDF."""

import unicodedata
from collections.abc import Sequence
from functools import cache
from importlib.metadata import distribution
from io import BytesIO
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate, Paragraph, Table

from meter_assets.billing.parties import UNWRITABLE

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
INK, GREY, ACCENT, WARNING = HexColor("#1B2430"), HexColor("#5A6675"), HexColor("#1F4E79"), HexColor("#9A3412")
RULE, SHADE = HexColor("#C9D2DC"), HexColor("#E8EDF2")
MARGIN = 18 * mm
WIDTH = A4[0] - 2 * MARGIN

BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=8.5, leading=12, textColor=INK)
STRONG = ParagraphStyle("strong", BODY, fontName=BOLD)
LABEL = ParagraphStyle("label", BODY, fontSize=7.5, textColor=GREY)
FIGURE = ParagraphStyle("figure", BODY, alignment=TA_RIGHT)
FIGURE_LABEL = ParagraphStyle("figure label", LABEL, alignment=TA_RIGHT)
TITLE = ParagraphStyle("title", STRONG, fontSize=19, leading=24, textColor=ACCENT)
HEADING = ParagraphStyle("heading", STRONG, fontSize=10, textColor=ACCENT, spaceBefore=14, spaceAfter=4)
NOTICE = ParagraphStyle("notice", STRONG, textColor=WARNING, spaceBefore=4)
TOTAL = ParagraphStyle("total", STRONG, fontSize=10, leading=13)
TOTAL_FIGURE = ParagraphStyle("total figure", TOTAL, alignment=TA_RIGHT)


@cache
def load_fonts() -> None:
    """DejaVu covers the Latin, Greek and Cyrillic scripts. It comes with matplotlib, which is slow to import."""
    for name in (REGULAR, BOLD):
        registerFont(
            TTFont(name, str(distribution("matplotlib").locate_file(f"matplotlib/mpl-data/fonts/ttf/{name}.ttf")))
        )


def text(content: object, style: ParagraphStyle = BODY) -> Paragraph:
    """A Paragraph parses markup, so all text comes through here."""
    plain = unicodedata.normalize("NFC", UNWRITABLE.sub("\ufffd", str(content)))
    return Paragraph(escape(plain).replace("\n", "<br/>"), style)


def grid(rows: Sequence[Sequence[Any]], shares: Sequence[float], *commands: Any, header: bool = False) -> Table:
    """`shares` are of the page's width. Even a single row may run over pages."""
    padding = (("TOPPADDING", (0, 0), (-1, -1), 2.5), ("BOTTOMPADDING", (0, 0), (-1, -1), 1.5))
    style = [*padding, ("VALIGN", (0, 0), (-1, -1), "TOP"), ("FONTNAME", (0, 0), (-1, -1), REGULAR), *commands]
    widths = [share * WIDTH for share in shares]
    return Table(rows, widths, style=style, repeatRows=int(header), splitInRow=1, hAlign="RIGHT")


def listing(header: Sequence[str], rows: Sequence[Sequence[str]], shares: Sequence[float]) -> Table:
    """Words in the first column, and figures in the others."""
    cells = [
        [text(cell, figures if index else words) for index, cell in enumerate(row)]
        for row, words, figures in [(header, LABEL, FIGURE_LABEL), *((row, BODY, FIGURE) for row in rows)]
    ]
    shading, rules = ("BACKGROUND", (0, 0), (-1, 0), SHADE), ("LINEBELOW", (0, 1), (-1, -1), 0.4, RULE)
    return grid(cells, shares, shading, rules, header=True)


def typeset(story: list[Flowable], title: str, author: str) -> bytes:
    """With no clock in it, so that the same story gives the same bytes."""

    def footer(canvas: Any, document: Any) -> None:
        canvas.setFont(REGULAR, 7)
        canvas.setFillColor(GREY)
        canvas.drawString(MARGIN, 11 * mm, title)
        canvas.drawRightString(MARGIN + WIDTH, 11 * mm, f"Page {document.page}")

    output = BytesIO()
    frame = Frame(MARGIN, MARGIN, WIDTH, A4[1] - 2 * MARGIN, 0, 0, 0, 0)
    BaseDocTemplate(
        output,
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[frame], onPage=footer)],
        title=title,
        author=author,
        subject="",
        creator="meter-assets",
        invariant=True,
        initialFontName=REGULAR,
    ).build(story)
    return output.getvalue()

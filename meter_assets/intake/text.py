"""Finding a text file's encoding, and refusing what is not text."""

import codecs
import re
from dataclasses import dataclass

from meter_assets.common.errors import RejectedFileError
from meter_assets.intake import limits
from meter_assets.intake.kinds import Source

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows, DOS and old Macs in western Europe. The one that gives most letters of its languages is taken.
CODE_PAGES = ("cp1252", "cp850", "mac-roman")
COMMON_LETTERS = re.compile("[a-zA-Z][áàâãäçéèêíñóôõöúüß]|[áéíóúñçÁÉÍÓÚ][a-z]|[A-Z][ÁÃÇÉÊÍÑÓÕÚ](?![a-z])|[ºª€]")
UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]")
# Western European words have at most two accented letters in a row.
OTHER_SCRIPT = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|(?:[\x80-\x9f][@-\xff]){4}")
WEB_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|!--|h1|title)", re.IGNORECASE
)
CHUNK_BYTES = limits.MAX_LINE_BYTES


@dataclass(frozen=True)
class TextFacts:
    encoding: str
    # Counted only where there are quotation marks, which can hide a line end.
    quoted_lines: int | None
    ends_with_newline: bool


def refuse_web_page(source: Source) -> None:
    if WEB_PAGE.match(source.head(512)):
        raise RejectedFileError("it is an HTML page, probably a web site's error message, and holds no data")


def decode(source: Source, code_page: str | None = None) -> str:
    """The whole text of a file in any usual encoding."""
    return source.read_bytes().decode(survey(source, code_page, limit_lines=False).encoding).lstrip("\ufeff")


def survey(source: Source, code_page: str | None = None, *, limit_lines: bool = True) -> TextFacts:
    head = source.head(4096)
    marked = next((name for mark, name in MARKS if head.startswith(mark)), None) or _unmarked_utf16(head)
    try:
        return _scan(source, marked or "utf-8", limit_lines)
    except UnicodeDecodeError as error:
        if marked:
            raise RejectedFileError(f"it is marked as {marked.upper()} but is damaged: {error.reason}") from None
        sample = error.object[max(0, error.start - 65536) : error.start + 65536]
    if not code_page and UTF8_LETTER.search(sample):
        raise RejectedFileError("it mixes UTF-8 with another encoding; save it again in one, or set intake.encoding")
    if not code_page and OTHER_SCRIPT.search(sample):
        raise RejectedFileError("it is neither Unicode nor Western European text; name its encoding in intake.encoding")
    encoding = code_page or max(CODE_PAGES, key=lambda page: _plausibility(sample.decode(page, errors="replace")))
    try:
        return _scan(source, encoding, limit_lines)
    except UnicodeError:
        raise RejectedFileError(f"it is neither UTF-8 nor {encoding}; name its encoding in intake.encoding") from None


def _plausibility(text: str) -> int:
    return len(COMMON_LETTERS.findall(text)) - 100 * text.count("\ufffd")


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _scan(source: Source, encoding: str, limit_lines: bool) -> TextFacts:
    """One pass that proves the encoding and checks the length of lines."""
    decoder = codecs.getincrementaldecoder(encoding)()
    open_line, quoted, last = 0, False, ""
    with source.open() as file:
        while chunk := file.read(CHUNK_BYTES):
            text = decoder.decode(chunk)
            if "\0" in text:
                raise RejectedFileError("it holds NUL bytes, so it is damaged or not a table (CSV, XLSX or Parquet)")
            newline = "\n" if "\n" in text else "\r"
            first_end = text.find(newline)
            if limit_lines and open_line + (len(text) if first_end < 0 else first_end) > limits.MAX_LINE_BYTES:
                raise RejectedFileError(f"a line is longer than the limit of {limits.MAX_LINE_BYTES:,} characters")
            open_line = open_line + len(text) if first_end < 0 else len(text) - text.rfind(newline) - 1
            quoted, last = quoted or '"' in text, text[-1:] or last
    decoder.decode(b"", final=True)
    ended = last in ("\n", "\r")
    return TextFacts(encoding, _count_lines(source, encoding) + (not ended) if quoted else None, ended)


def _count_lines(source: Source, encoding: str) -> int:
    with source.open() as file:
        return sum(text.count("\n") for text in codecs.iterdecode(iter(lambda: file.read(CHUNK_BYTES), b""), encoding))

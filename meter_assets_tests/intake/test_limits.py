"""Archives, and the limits on what is read."""

import bz2
import gzip
import io

import openpyxl
import pytest

from meter_assets.intake import limits
from meter_assets.metering.formula import MAX_DEPTH, MAX_LENGTH, FormulaError, parse_formula
from meter_assets_tests.intake.reading import HEADER, read, rejection, zipped

TABLE = f"{HEADER}M,2024-10-01T00:00:00Z,7\n".encode()


def test_archives_nest_three_deep_and_no_deeper():
    packed = zipped({"__MACOSX/._a": "litter", "folder/": "", "../a.gz": gzip.compress(bz2.compress(TABLE))})
    assert read(packed, "ao_kwh") == [7]
    assert "nest deeper than the limit of 3" in rejection(gzip.compress(packed))


@pytest.mark.parametrize("pack", [lambda content: gzip.compress(content), lambda content: zipped({"a": content})])
def test_an_archive_that_unpacks_out_of_all_proportion(pack):
    assert "unpacks to more than the limit" in rejection(pack(bytes(limits.RATIO_FREE_BYTES + 1)))


def test_the_limit_on_members(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARCHIVE_MEMBERS", 2)
    assert "more than the limit of 2 files" in rejection(zipped(dict.fromkeys("abc", TABLE)))


@pytest.mark.parametrize("packed", [gzip.compress(TABLE), bz2.compress(TABLE), zipped({"a": TABLE})])
def test_an_archive_that_was_cut_short(packed):
    assert "damaged, incomplete" in rejection(packed[:-9])


def test_a_sheet_with_a_stray_cell_in_its_far_corner():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(content := io.BytesIO())
    assert "limit of 50,000,000 cells" in rejection(content.getvalue())


def test_the_limits_on_formulas():
    assert parse_formula("(" * (MAX_DEPTH - 1) + "A(AO)" + ")" * (MAX_DEPTH - 1)).operands
    with pytest.raises(FormulaError, match="nests deeper"):
        parse_formula("(" * 5000 + "A(AO)" + ")" * 5000)
    with pytest.raises(FormulaError, match="longer than the limit"):
        parse_formula("A(AO)" + " + A(AO)" * (MAX_LENGTH // 8))

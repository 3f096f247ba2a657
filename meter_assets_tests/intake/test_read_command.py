"""`meter-assets read`, and the sample files."""

import pytest

from meter_assets.catalog import CATALOG
from meter_assets.common.folder import visible_files
from meter_assets.pipeline.preview import preview_file
from meter_assets_tests.intake.reading import HEADER
from meter_assets_tests.support import ROOT, Office, run_command

SAMPLES = ROOT / "data" / "samples"
OWN_SAMPLES = [path for kind in ("reads", "operator", "prices") for path in visible_files(SAMPLES / "inbox" / kind)]


def test_it_needs_no_data_folder_and_says_what_it_detected(tmp_path):
    (tmp_path / "a[1].csv").write_bytes(
        "Año\nmeter_id;interval_start;ao_mwh\nÑ;14/10/2024 01:00;1,5\n".encode("cp1252")
    )
    result = run_command("read", "a[1].csv", "--as", "reads", "--timezone", "Europe/Lisbon", cwd=tmp_path)
    assert result.stdout.splitlines()[1].rstrip(",") == "Ñ,2024-10-14T00:00:00Z,,1500.000"
    for fact in (
        "CP1252",
        "semicolons",
        "header on row 2",
        "day-first",
        "decimal commas",
        "Europe/Lisbon",
        "times 1000",
    ):
        assert fact in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["a[1].csv"]


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        (["reads"], 1, "a.csv: row 2: ao_kwh 'x'"),
        (["raeds"], 2, "--as takes"),
        (["reads", "--timezone", "X"], 2, "not a time zone"),
    ],
)
def test_refusals(tmp_path, options, status, cause):
    (tmp_path / "a.csv").write_text(f"{HEADER}M,2024-10-01,x\n")
    result = run_command("read", "a.csv", "--as", *options, cwd=tmp_path)
    assert (result.returncode, result.stdout) == (status, "") and cause in result.stderr


def test_a_data_folder_lends_its_layouts_and_zones(tmp_path):
    office = Office(tmp_path / "data")
    office.settings('[[intake.layouts]]\nfiles = "site/*"\nvalues = { meter_id = "A-P" }')
    office.plants("A")
    office.registry("plants", "plant_id,name,technology,capacity_kw,timezone", "A,A,x,1,Asia/Tokyo")
    path = office.write("inbox/reads/site/a.csv", "interval_start,ao_kwh\n2024-10-01 09:00,1\n")
    assert (
        "A-P,2024-10-01T00:00:00Z,"
        in preview_file(CATALOG, path, "reads", tmp_path, print, folder=office.folder).read_text()
    )
    assert not office.folder.state.exists()


@pytest.mark.parametrize("path", OWN_SAMPLES, ids=lambda path: path.name)
def test_what_is_printed_for_a_sample_reads_back_the_same(path, tmp_path):
    kind = path.parent.name
    once = preview_file(CATALOG, path, kind, tmp_path, print).rename(tmp_path / "once.csv")
    assert len(once.read_text().splitlines()) > 1
    assert preview_file(CATALOG, once, kind, tmp_path, print).read_text() == once.read_text()


def test_every_kind_reads_its_own_header(tmp_path):
    for kind in CATALOG.kinds():
        header = ",".join(column.name for column in kind.file_columns) + "\n"
        (tmp_path / "a.csv").write_text(header)
        assert preview_file(CATALOG, tmp_path / "a.csv", kind.name, tmp_path, print).read_text() == header

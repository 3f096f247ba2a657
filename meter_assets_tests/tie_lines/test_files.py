"""The registry's checks, the samples, the demo, and what makes a month out of date."""

import shutil

import pytest

from meter_assets.catalog import CATALOG
from meter_assets.common.errors import RejectedFileError, UsageError
from meter_assets.pipeline.preview import preview_file
from meter_assets.tie_lines.demo import write_demo
from meter_assets.tie_lines.kinds import CERTIFICATES, READINGS
from meter_assets_tests.support import ROOT
from meter_assets_tests.tie_lines.borders import METER_A, certificates, fill, line, readings, result, write

SAMPLES = ROOT / "data/samples"
GOOD = {"value": 0.1, "standard_uncertainty": 0.02}
POINT = GOOD | {"load_pct": 5, "rated_current_a": 1000}
BAD_CERTIFICATES = {
    "leave phase empty": [GOOD | {"phase": 1}],
    "ct_ratio_pct needs a phase": [GOOD | {"quantity": "ct_ratio_pct"}],
    "give exactly one of": [GOOD | {"half_width": 0.1}],
    "value is empty": [{"half_width": 0.1}],
    "value 800 is too large": [GOOD | {"value": 800}],
    "needs its coverage_factor": [{"value": 0, "expanded_uncertainty": 0.1}],
    "a normal distribution has no half_width": [{"value": 0, "half_width": 0.1, "distribution": "normal"}],
    "load_pct needs rated_current_a": [GOOD | {"load_pct": 5}],
    "accuracy_class '5P' is not one of": [{"accuracy_class": "5P"}],
    "a class gives rectangular limits": [{"accuracy_class": "0.2S", "value": 0.1}],
    "correlation needs a correlation_group": [GOOD | {"correlation": 0.5}],
    "both rows need a load_pct": [GOOD, POINT],
    "has another valid_to": [POINT, POINT | {"load_pct": 20, "valid_to": "2025-01-01"}],
    "is in force on the same days": [GOOD, GOOD],
    "its group has another correlation": [
        GOOD | {"correlation_group": "g"},
        GOOD | {"correlation_group": "g", "correlation": 0.5, "end": "B"},
    ],
}


def test_every_bad_row_of_the_registry_is_named(office):
    lines = [line("SHORT", length_a_km=0, length_b_km=0), line("ZONE", timezone="CEST"), line("SOLD")]
    lines += [line("SOLD", operator_a="NEW", valid_from="2025-01-02", valid_to=None)]
    wanted = {"tie_lines.csv, row 2": "both 0", "tie_lines.csv, row 3": "'CEST'", "tie_lines.csv, row 5": "first day"}
    rows = []
    for number, (cause, given) in enumerate(BAD_CERTIFICATES.items()):
        lines.append(line(f"L{number}"))
        rows += [{"line_id": f"L{number}", "end": "A", "quantity": "meter_error_pct"} | row for row in given]
        wanted[f"certificates.csv, row {len(rows) + 1}"] = cause
    fill(office, lines, rows, [])
    with pytest.raises(UsageError) as refusal:
        office.run()
    found = dict(text.strip().removeprefix("registry/").split(": ", 1) for text in str(refusal.value).splitlines()[1:])
    assert found.keys() == wanted.keys()
    assert [cause for place, cause in wanted.items() if cause not in found[place]] == []


def test_read_tells_the_table_from_the_folder_of_the_same_name(tmp_path):
    for file, second in (("registry/tie_lines.csv", "operator_a"), ("inbox/tie_lines/TL400.csv", "end")):
        assert preview_file(CATALOG, SAMPLES / file, "tie_lines", tmp_path, print).read_text().split(",")[1] == second
    with pytest.raises(RejectedFileError, match=r"(?s)As registry/tie_lines.*As inbox/tie_lines"):
        preview_file(CATALOG, SAMPLES / "registry/certificates.csv", "tie_lines", tmp_path, print)


def test_the_samples_settle_under_a_layout_that_is_only_for_the_inbox(office):
    office.settings('[[intake.layouts]]\nkind = "tie_lines"\nfiles = "*.csv"\ncolumns = { phase = "phase" }')
    shutil.copytree(SAMPLES / "inbox/tie_lines", office.folder.inbox / "tie_lines")
    for name in ("tie_lines", "certificates"):
        office.write(f"registry/{name}.csv", (SAMPLES / f"registry/{name}.csv").read_bytes())
    office.run()
    row = result(office, "TL400")
    assert (row["uncorrected_mwh"], row["intervals"], row["missing_intervals"]) == (103.354, 1, 31 * 96 + 3)


def test_the_demo_recovers_the_losses_it_was_made_with(office):
    write_demo(office.folder)
    office.run()
    assert office.findings() == [("tie_line_lapsed_certificate", "TL220", "warning")]
    [(heat,)] = office.rows(
        """SELECT sum(current_a ** 2) * 0.031 * 120 / 1e6 FROM delivered_tie_lines WHERE line_id = 'TL400' AND "end" = 'A'"""
    )
    losses = result(office, "TL400", "losses")
    assert losses["value_mwh"] == pytest.approx(heat, rel=0.002) != losses["uncorrected_mwh"]


def test_only_what_bears_on_a_month_puts_it_out_of_date(office):
    def settled_again():
        return {outcome.stage for outcome in office.run().outcomes}

    fill(office, [line("L")], certificates("L", {METER_A: [GOOD]}), readings("L"))
    office.run()
    renewed = [GOOD | {"valid_to": "2025-03-31"}, GOOD | {"value": 0.3, "valid_from": "2025-04-01"}]
    write(office, CERTIFICATES, certificates("L", {METER_A: renewed})[::-1])
    assert settled_again() == set()
    write(office, CERTIFICATES, certificates("L", {METER_A: [GOOD | {"value": 0.2}]}))
    write(office, READINGS, readings("L", [0], kv=(210, 198)), "corrected")
    assert settled_again() == {"ecp_results", "ecp_uncertainty_budgets"}
    assert result(office, "L", "energy_a")["value_mwh"] == pytest.approx(7215 * 0.998)
    assert office.rows("""SELECT row_count FROM ecp_files WHERE "end" = 'A' ORDER BY file_id""") == [(69,), (3,)]

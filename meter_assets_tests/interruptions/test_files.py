from decimal import Decimal

import pytest

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.settings import Settings
from meter_assets.intake.formats.interruptions import read
from meter_assets.intake.kinds import Source
from meter_assets_tests.interruptions.farms import order, utc
from meter_assets_tests.support import SHARED, needs_shared

WINDOW = "Inicio;2024;03;12;15;00;\nFim;2024;03;12;15;30;\n"
NAME = "Interruptibilidade_GTGS_202403121500_202403121530_V01.txt"


def extract(tmp_path, text, name="cut.txt"):
    (tmp_path / name).write_text(text)
    return [cells for _, cells in read(Source(name, tmp_path / name), Settings()).rows]


@needs_shared
def test_the_papers_nine_lines_are_stored_as_received(office):
    [paper] = (SHARED / "papers").glob("002*")
    lines = [
        line
        for line in paper.read_text().splitlines()
        if line.startswith(("Inicio;", "Fim;", "PRE_", "Racio;", "Dados;"))
    ]
    assert len(lines) == 9
    office.write("inbox/interruptions/Interruptibilidade_GTGS_201703121500_201703121530_V02.txt", "\r\n".join(lines))
    office.run()
    assert office.rows(
        "SELECT length(frontier_id), cap_kw FROM delivered_interruptions WHERE record = 'order' ORDER BY 1"
    ) == [
        (19, 84832),
        (20, 10629),
    ]
    assert office.rows(
        "SELECT quarter_start, ratio, third_value, flag FROM delivered_interruptions WHERE file_row IN (6, 7) ORDER BY file_row"
    ) == [
        (utc("2017-03-12 15:15"), Decimal(1), None, None),
        (utc("2017-03-12 15:00"), None, Decimal(0), "N"),
    ]
    assert office.rows("SELECT version FROM deliveries") == [(2,)]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Inicio;2024;03;12;15;00;", "it has no Fim row"),
        (WINDOW + "Fim;2024;03;12;15;45;", "row 3: a second Fim"),
        (WINDOW + "Outro;1;", "row 3: 'Outro' is not"),
        (WINDOW + "PRE_Limitacao;A;", "row 3: expected PRE_Limitacao;code;cap"),
        (WINDOW + "PRE_Limitacao;A;1;\nPRE_Limitacao;A;2;", "row 4: A has an order in row 3"),
        (WINDOW + "Racio;2024;02;30;15;15;1;", "row 3: 2024;02;30;15;15 is no time"),
        (WINDOW + "Racio;2024;03;12;15;20;1;", "row 3: .* is not a quarter-hour"),
        (WINDOW + "Racio;2024;03;12;15;00;1;", "row 3: .* is outside the window"),
        (WINDOW + "Racio;2024;03;12;15;15;1;\n" * 2, "row 4: .* is given twice"),
        (WINDOW.replace("15;30", "15;45"), "not the one in the file's name"),
    ],
)
def test_a_malformed_file_is_rejected_with_its_row(tmp_path, text, complaint):
    with pytest.raises(RejectedFileError, match=complaint):
        extract(tmp_path, text, NAME)


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2024-03-31 00:30", "2024-03-31 01:30"),
        ("2024-03-31 00:30", "2024-03-31 01:00"),
        ("2024-10-26 23:30", "2024-10-27 02:30"),
        ("2024-10-26 23:30", "2024-10-27 00:30"),
        ("2024-10-26 23:30", "2024-10-27 01:30"),
        ("2024-10-27 00:45", "2024-10-27 01:15"),
        ("2024-10-27 01:30", "2024-10-27 03:00"),
    ],
)
def test_rows_place_a_window_around_a_clock_change(office, tmp_path, start, end):
    path = order(office, start, end)
    window, *ratios = extract(tmp_path, path.read_text(), path.name)
    assert window[1:3] == (utc(start).isoformat(), utc(end).isoformat())
    assert len({row[4] for row in ratios}) == (utc(end) - utc(start)).seconds // 900


def test_a_window_within_the_repeated_hour_is_not_guessed(tmp_path):
    with pytest.raises(RejectedFileError, match="occurs twice"):
        extract(tmp_path, "Inicio;2024;10;27;01;15;\nFim;2024;10;27;01;30;\nRacio;2024;10;27;01;30;1;")

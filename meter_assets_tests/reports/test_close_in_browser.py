"""The month-close report, opened in headless Chromium."""

import json

import pytest

from meter_assets.tie_lines.demo import write_demo
from meter_assets_tests.reports.browser import CHROMIUM, chromium
from meter_assets_tests.support import Office, series

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
MARKUP = "</script><img src=x onerror=\"document.title='run'\"><b id=injected>{{ 7 * 7 }} &amp; <!--"
FLEET = [f"P{number:02}" for number in range(70)]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as opened:
        opened.call("Emulation.setDeviceMetricsOverride", width=1360, height=900, deviceScaleFactor=1, mobile=False)
        yield opened


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """P00 is held and has markup for a name, P01 has substitutions, and the operator differs on P02's AI."""
    office = Office(tmp_path_factory.mktemp("office"))
    office.settings("[report]\ndetailed_curves = 3")
    office.plants(*FLEET)
    plants = [(name, MARKUP if name == "P00" else f"Mill {name}", "hydro", 1000) for name in FLEET]
    office.table("registry/plants.csv", "plant_id,name,technology,capacity_kw", plants)
    changes = {"P00": dict.fromkeys(range(30, 40)), "P01": {50: None, 51: None}, "P02": {5: (0, 4, 0)}}
    office.reads("reads.csv", *(series(f"{name}-P", "2024-10", changes=changes.get(name)) for name in FLEET))
    published = series("GDP02", "2024-10", (100, 0), {5: (0, 9)})
    office.table("inbox/operator/operator.csv", "frontier_id,interval_start,ao_kwh,ai_kwh", published)
    office.write("inbox/reads/<i id=injected>.csv", "<b id=injected>,is\nthis,file\n")
    office.run(expect_failure=True)
    return office.root / "reports/2024-10/close.html"


@pytest.fixture
def page(browser, report):
    browser.open(report)
    yield browser
    assert browser.complaints == []
    assert browser.requests == [report.as_uri()]


def search(page, words):
    page.evaluate(f"search.value = {json.dumps(words)}; search.dispatchEvent(new Event('input'))")


def test_users_text_stays_text(page):
    assert page.texts("#map button small")[0] == MARKUP
    assert page.texts("#curve h3 small")[0].startswith(MARKUP)
    assert page.texts(".task .note")[0].startswith(MARKUP)
    assert "inbox/reads/<i id=injected>.csv" in page.texts(".task b")
    assert page.evaluate("document.querySelectorAll('#injected, img').length") == 0
    assert page.evaluate("document.title").startswith("Month close, October 2024")


def test_the_map_starts_with_the_worst_and_grows_as_it_is_scrolled(page):
    assert [text[:5] for text in page.texts("#map button")[:2]] == ["GDP00", "GDP01"]
    flawed = "[...document.querySelectorAll('#map i:not(.clean)')].map(i => [i.className, [...i.parentNode.children].indexOf(i)])"
    assert page.evaluate(flawed) == [["missing", 2], ["substituted faint", 3]]
    assert len(page.texts("#map button")) == 60
    page.evaluate("map.scrollTop = map.scrollHeight; map.dispatchEvent(new Event('scroll'))")
    assert len(set(page.texts("#map button"))) == 70


def test_a_search_finds_a_plant_and_draws_its_curve(page):
    search(page, "mill p01")
    assert page.texts("#totals tbody td:first-child") == ["GDP01"]
    assert page.texts("#curve .legend span") == ["Own", "Source: interpolated"]
    page.evaluate("document.querySelector('#map i.substituted').click()")
    assert "2024-10-03" in page.texts("#curve h3")[0]
    page.evaluate("""{
        const mark = document.querySelector('#curve .mark'), box = mark.getBoundingClientRect();
        mark.dispatchEvent(new MouseEvent('mousemove', {bubbles: true, clientX: box.left + box.width / 4}));
    }""")
    assert page.texts("#tip") == ["2024-10-03 02:00 · interpolated\nOwn: 100 kWh in 60 min"]
    search(page, "P69")
    assert page.texts("#curve code") == ["meter-assets report --month 2024-10 --frontier GDP69"]
    search(page, "no such plant")
    assert page.texts("#map-count") == ["0 of 70 frontier points"]


def test_a_difference_in_ai_alone_is_told_and_drawn(page):
    assert page.texts("#operator figure p")[0] == "Into the plant (AI), the operator has 9.000 kWh and we have 4.000."
    assert page.texts("#operator .legend span") == ["The operator's AI, kWh a day", "Our AI"]


def test_a_folder_with_one_other_subject_has_its_plots_alone(browser, office):
    write_demo(office.folder)
    office.run()
    browser.open(office.root / "reports/2025-10/close.html")
    assert browser.texts("nav a")[:2] == ["To do", "Tie lines"]
    assert browser.texts("#subject-1 .legend span") == ["TL220", "TL400"]
    assert len(browser.texts("#subject-1 .ranking i")) == 10
    assert browser.complaints == []

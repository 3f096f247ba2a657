import csv
from datetime import date

from meter_assets.common.months import parse_month
from meter_assets.system_services.billing_calendar import billing_dates
from meter_assets.system_services.settings import ServiceBillingSettings
from meter_assets_tests.support import SHARED, needs_shared


def dates(month, **settings):
    return tuple(map(str, billing_dates(parse_month(month), ServiceBillingSettings(**settings))))


@needs_shared
def test_all_36_published_dates():
    with (SHARED / "reference" / "ds3_billing_schedule_2016_17.csv").open() as file:
        published = {row["month"]: (row["indicative"], row["issue"], row["payment"]) for row in csv.DictReader(file)}
    assert len(published) == 12
    assert {month: dates(month) for month in published} == published


def test_the_twelfth_of_july_and_the_day_after_are_not_counted():
    assert dates("2017-05") == ("2017-06-28", "2017-07-05", "2017-07-21")
    assert dates("2017-05", extra_holidays=[])[2] == "2017-07-20"


def test_payment_follows_an_overridden_invoice_date():
    moved = {"2016-10": {"invoice": date(2016, 12, 6)}}
    assert dates("2016-10", date_overrides=moved) == ("2016-11-28", "2016-12-06", "2016-12-20")

"""When a month's reports, invoices and payments fall due."""

from datetime import date
from typing import NamedTuple

from meter_assets.common.months import last_day, month_label
from meter_assets.common.working_days import add_working_days, public_holidays
from meter_assets.system_services.settings import ServiceBillingSettings


class BillingDates(NamedTuple):
    indicative: date
    invoice: date
    payment: date


def billing_dates(month: date, rules: ServiceBillingSettings) -> BillingDates:
    """Payment is counted from the invoice date, overridden or not."""
    days_off = (public_holidays(rules.holiday_calendar), rules.extra_holidays)
    fixed, month_end = rules.date_overrides.get(month_label(month), {}), last_day(month)
    invoice = fixed.get("invoice") or add_working_days(month_end, rules.invoice_days, *days_off)
    return BillingDates(
        fixed.get("indicative") or add_working_days(month_end, rules.indicative_days, *days_off),
        invoice,
        fixed.get("payment") or add_working_days(invoice, rules.payment_days, *days_off),
    )

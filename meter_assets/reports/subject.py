"""What spans the subjects, as the catalog sees it."""

from meter_assets.pipeline.model import Subject
from meter_assets.reports.alerts import SENT_ALERTS, AlertSettings, send_alerts
from meter_assets.reports.close.settings import ReportSettings
from meter_assets.reports.close.upkeep import refresh_reports

SUBJECT = Subject(
    "reports", tables=(SENT_ALERTS,), settings=(AlertSettings, ReportSettings), finishers=(refresh_reports, send_alerts)
)

"""What spans the subjects, as the catalog sees it."""

from meter_assets.pipeline.model import Subject
from meter_assets.reports.alerts import SENT_ALERTS, AlertSettings, send_alerts
from meter_assets.reports.analysts.views import VIEWS
from meter_assets.reports.close.settings import ReportSettings
from meter_assets.reports.close.upkeep import refresh_reports
from meter_assets.reports.invoices.documents import write_missing_documents

SUBJECT = Subject(
    "reports",
    tables=(SENT_ALERTS, *VIEWS),
    settings=(AlertSettings, ReportSettings),
    finishers=(write_missing_documents, refresh_reports, send_alerts),
)

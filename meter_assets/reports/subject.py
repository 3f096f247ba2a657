"""What spans the subjects, as the catalog sees it."""

from meter_assets.pipeline.model import Subject
from meter_assets.reports.alerts import SENT_ALERTS, AlertSettings, send_alerts

SUBJECT = Subject("reports", tables=(SENT_ALERTS,), settings=(AlertSettings,), finishers=(send_alerts,))

"""The month-close report: one HTML file a month that works offline."""

"""From frontier energy to issued invoices."""

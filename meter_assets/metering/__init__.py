"""From raw reads to frontier totals, reconciled with the system operator."""

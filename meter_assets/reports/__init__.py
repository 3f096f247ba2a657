"""Documents that span subjects."""

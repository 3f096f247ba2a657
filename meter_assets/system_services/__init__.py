"""DS3 system services: available volumes, payments, other system charges and self-billing."""

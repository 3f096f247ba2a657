"""The documents of issued invoices, made from the ledger alone."""

"""A made-up data folder that shows every subject."""

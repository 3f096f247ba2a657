"""Tie-line energy, corrected for its instruments' known errors and stated with its uncertainty."""

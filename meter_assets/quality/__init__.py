"""Gates: what a stage's output must satisfy before it is committed."""

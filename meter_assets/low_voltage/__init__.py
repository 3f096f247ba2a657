"""Low-voltage profiling, the adjustment factor, and its regression on temperature."""

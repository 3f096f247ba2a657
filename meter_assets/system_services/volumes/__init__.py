"""From step-change signals to the half-hourly volume of each product. Its modules import NumPy."""

"""The temperature model, in NumPy and SciPy. It knows nothing of the warehouse."""

"""Calibration through the engine: all the correlations of a stage at once, from readings."""

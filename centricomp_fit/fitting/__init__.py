"""Estimators, validation, calibration and the gate."""

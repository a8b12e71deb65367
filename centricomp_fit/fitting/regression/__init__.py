"""Curves through points: one form, or the best of several on groups left out."""

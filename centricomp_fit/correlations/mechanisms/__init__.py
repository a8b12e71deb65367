"""Mechanisms of loss and work: small functions of dimensionless flow and geometry.

The first line of each docstring is its equation. Angles are in degrees from tangential. A loss is a
coefficient on the kinetic energy at its element's inlet, and velocities are over the speed there.
"""

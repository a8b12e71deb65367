"""The element-by-element engine, and its inverse. It works on arrays and does no I/O."""

from centricomp_fit.meanline.compressor import Compressor
from centricomp_fit.meanline.conditions import Conditions
from centricomp_fit.meanline.predict import Prediction, predict, predict_map

__all__ = ["Compressor", "Conditions", "Prediction", "predict", "predict_map"]

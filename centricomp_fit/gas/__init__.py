"""Perfect gases, air and real fluids behind one array interface."""

from centricomp_fit.gas.ideal import IdealGas, air, perfect_gas
from centricomp_fit.gas.interface import Gas, State, log_mean
from centricomp_fit.gas.spec import GasSpec

__all__ = ["Gas", "GasSpec", "IdealGas", "State", "air", "log_mean", "perfect_gas"]

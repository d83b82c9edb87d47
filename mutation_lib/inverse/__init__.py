"""The paper's method. Read basis, problem and tikhonov first: the trial laws, the operator K, and the functional."""

from .._released import forwarder

__getattr__ = forwarder(__name__)

"""The paper's five stochastic methods behind one interface. A sixth is one more file here, and a line in `METHODS`."""

from .batch_lse import BatchLse
from .bigsurv import BigSurv
from .cox_cc import CoxCc
from .interface import Method
from .minibatch import Minibatch
from .softplus import Softplus

METHODS: dict[str, type[Method]] = {
    "softplus": Softplus,
    "batch-lse": BatchLse,
    "minibatch": Minibatch,
    "bigsurv": BigSurv,
    "cox-cc": CoxCc,
}

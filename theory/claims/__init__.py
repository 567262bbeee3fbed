"""Every claim, by id. The modules' names sort in the paper's order, and each lists its records in `CLAIMS`."""

from importlib import import_module
from pkgutil import iter_modules

from ..claim import Claim
from ..dependencies import require_well_founded

CLAIMS: dict[str, Claim] = {
    claim.id: claim
    for name in sorted(module.name for module in iter_modules(__path__) if module.name != "shared")
    for claim in import_module(f".{name}", __name__).CLAIMS
}
require_well_founded(CLAIMS)

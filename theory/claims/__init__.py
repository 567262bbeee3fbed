"""Every claim, by id. A record added to one of these modules' `CLAIMS` is picked up everywhere."""

from ..claim import Claim
from . import approximation, compression, grouping, local, method, rates, sharp, softplus

CLAIMS: dict[str, Claim] = {
    claim.id: claim
    for module in (softplus, approximation, grouping, compression, method, local, rates, sharp)
    for claim in module.CLAIMS
}

"""Every claim, by id. A record added to one of these modules' `CLAIMS` is picked up everywhere."""

from ..claim import Claim
from . import approximation, certificate, compression, grouping, local, method, rates, sharp, softplus

CLAIMS: dict[str, Claim] = {
    claim.id: claim
    for module in (softplus, approximation, grouping, compression, method, local, rates, sharp, certificate)
    for claim in module.CLAIMS
}

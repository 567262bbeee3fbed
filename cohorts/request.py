"""What the command line asks of a file."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Request:
    """The fields are the options of the same names. Without `covariates`, all the other columns are used."""

    time: str
    event: str
    covariates: tuple[str, ...] | None = None
    strata: str | None = None
    weights: str | None = None
    categorical: tuple[str, ...] = ()
    reference: tuple[str, ...] = ()
    event_value: str | None = None
    drop_missing: bool = False
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    @property
    def roles(self) -> dict[str, str]:
        given = {"time": self.time, "event": self.event, "strata": self.strata, "weights": self.weights}
        return {role: name for role, name in given.items() if name is not None}

    @property
    def wanted(self) -> list[str]:
        """Names that the header must hold; they tell it from a title."""
        return [*self.roles.values(), *(self.covariates or ())]

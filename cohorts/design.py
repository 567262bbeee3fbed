"""A name that a pickled `CoxPH` of format 1 holds. `coxcert.pickling` migrates it."""


class Coding:
    levels: dict[str, tuple[str, ...] | None]

"""Names that a pickled `CoxPH` of format 1 holds. `coxcert.pickling` migrates them."""


class Model:
    """Its attributes come from the pickle."""


class Options:
    """Its attributes come from the pickle."""

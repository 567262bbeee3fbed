"""The exact fit of rows that do not fit in memory. Dask sorts, spills and schedules; the extra `dask` brings it."""

from importlib.util import find_spec

from ..cohorts.support.errors import InputError


def require_dask() -> None:
    if find_spec("dask") is None or find_spec("distributed") is None:
        raise InputError("An out-of-core fit needs the dask extra: in the checkout, run pip install '.[dask]'.")

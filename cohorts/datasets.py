"""The five data sets of the paper's experiments, split and standardised by its protocol."""

from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from .support.errors import InputError, unknown_name
from .synthetic import Cohort, simulate

TITLES = {
    "support2": "SUPPORT2",
    "nwtco": "NWTCO",
    "correlated-100k": "Correlated 100k",
    "correlated-1m": "Correlated 1M",
    "independent-100k": "Independent 100k",
}
# Subjects, columns, correlation, censored fraction, seed.
SYNTHETIC = {
    "correlated-100k": (100_000, 10, 0.95, 0.9, 1701),
    "correlated-1m": (1_000_000, 20, 0.90, 0.9, 1701),
    "independent-100k": (100_000, 20, 0.0, 0.3, 2701),
}
# The columns taken as numbers and as categories, under SurvSet's names.
REAL = {
    "support2": (
        "num_age num_num_co fac_diabetes fac_dementia num_meanbp num_hrt num_resp num_temp num_wblc num_sod num_crea",
        "fac_sex fac_race fac_ca",
    ),
    "nwtco": ("num_age", "fac_instit fac_histol fac_stage fac_study"),
}
DATA_REMEDY = "The real cohorts come with the data extra: in the checkout, run pip install '.[data]'."


class Split(NamedTuple):
    train: Cohort
    validation: Cohort
    test: Cohort


def available(name: str) -> bool:
    return name in SYNTHETIC or find_spec("SurvSet") is not None


def require(name: str) -> None:
    if name not in TITLES:
        raise unknown_name("data set", name, TITLES)
    if not available(name):
        raise InputError(f"{TITLES[name]} is not installed. {DATA_REMEDY}")


def load_cohort(name: str) -> Cohort:
    """All rows, before the split and the scaling. Every level of a category has a column."""
    require(name)
    if name in SYNTHETIC:
        return simulate(*SYNTHETIC[name])
    import pandas as pd
    from SurvSet.data import SurvLoader

    numbers, categories = (names.split() for names in REAL[name])
    frame = SurvLoader().load_dataset(name)["df"].dropna(subset=[*numbers, "time", "event"])
    x = np.hstack([frame[numbers].astype(float), pd.get_dummies(frame[categories].astype(str), dtype=float)])
    return Cohort(x, frame["time"].to_numpy(dtype=float), frame["event"].to_numpy(dtype=bool))


def load_split(name: str) -> Split:
    """The 60/20/20 split stratified by event, standardised by the training rows."""
    from sklearn.model_selection import train_test_split

    x, time, event = load_cohort(name)
    train, held = train_test_split(np.arange(len(time)), test_size=0.4, random_state=1701, stratify=event)
    validation, test = train_test_split(held, test_size=0.5, random_state=1702, stratify=event[held])
    mean, deviation = x[train].mean(axis=0), x[train].std(axis=0)
    return Split(*(Cohort((x[rows] - mean) / deviation, time[rows], event[rows]) for rows in (train, validation, test)))

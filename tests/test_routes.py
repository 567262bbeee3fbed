"""The same typed table gives one fit by every route, and a row scores the same alone as in its batch.

The right fit is that of a float array which is coded here, apart from the schema.
"""

import json
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from coxcert import CoxPH
from coxcert.cohorts.readers import parquet

pytestmark = pytest.mark.filterwarnings("ignore:.*the same number:coxcert.FitWarning")
ROWS = 150
# Each pool is in the order of its levels.
LEVELS = {
    "words": ["high", "low", "mid", "é"],
    "codes that are equal as floats": ["1.1", "1.10", "1.2"],
    "codes among numerals": ["1.0", "250.1", "250.10", "E11", "V58"],
    "leading zeros": ["01", "1", "10"],
    "small whole numbers": [-1, 2, 10],
    "codes above 2^53": [2**53, 2**53 + 1, 10**17 + 1, 10**17 + 2],
    "fractions": [0.5, 1.234, 2.0],
    "true and false": [False, True],
}
NUMBERS = {
    "float": lambda values: pd.Series(values),
    "three decimals": lambda values: pd.Series(values.round(3)),
    "float32": lambda values: pd.Series(np.round(8 * values) / 8, dtype="float32"),
    "integer": lambda values: pd.Series(np.round(10 * values), dtype="int16"),
    "nullable integer": lambda values: pd.Series(np.round(10 * values)).astype("Int64"),
    "boolean": lambda values: pd.Series(values > 0),
    "decimal": lambda values: pd.Series([Decimal(f"{value:.2f}") for value in values]),
    "numerals": lambda values: pd.Series([f" {value:.2f}" for value in values]),
}
EVENTS = [[False, True], [0, 1], [0.0, 1.0], ["No", "yes"], [Decimal("0E-18"), Decimal("1.000000000000000000")]]


def pick(rng, options):
    return options[rng.integers(len(options))]


class Drawn:
    def __init__(self, seed):
        rng, self.frame = np.random.default_rng(seed), pd.DataFrame()
        coded, self.categorical, self.reference = {}, [], {}
        for name in ("a", "b"):
            self.frame[name] = pick(rng, list(NUMBERS.values()))(rng.normal(size=ROWS))
            coded[name] = np.array([float(value) for value in self.frame[name]])
        for name in ("g", "h", "s"):
            levels = list(LEVELS.values())[(seed + rng.integers(3) if name == "g" else rng.integers(99)) % len(LEVELS)]
            codes = rng.integers(len(levels), size=ROWS)
            # Sorted rows leave a partition with only some of the levels.
            codes = np.sort(codes) if name == "ghs"[seed % 3] else codes
            self.frame[name] = pd.Series([levels[code] for code in codes])
            if name == "s":
                coded[name] = codes
                continue
            self.categorical.append(name)
            base = rng.integers(len(levels)) if rng.random() < 0.5 else 0
            self.reference |= {name: levels[base]} if base else {}
            for code in set(range(len(levels))) - {base}:
                label = f"{levels[code]:g}" if isinstance(levels[code], float) else levels[code]
                coded[f"{name}={label}"] = codes == code
        time, event = np.ceil(16 * rng.exponential(size=ROWS)) / 8, rng.random(ROWS) < 0.8
        self.frame["time"] = time.astype(pick(rng, ["float64", "float32"]))
        self.frame["event"] = pd.Series([pair[own] for pair in [pick(rng, EVENTS)] for own in event.tolist()])
        self.frame["w"], self.ties = rng.integers(8, size=ROWS) / 2, pick(rng, ["breslow", "efron"])
        x, self.rng = np.column_stack(list(coded.values())).astype(float), rng
        self.right = CoxPH(ties=self.ties, strata=-1).fit(x, (time, event), self.frame["w"].to_numpy())
        self.coef = dict(zip(list(coded)[:-1], self.right.coef_, strict=True))
        self.survival = self.right.predict_survival(x, [0.5, 2])

    def estimator(self):
        return CoxPH(ties=self.ties, strata="s", reference=self.reference)

    @property
    def declared(self):
        return self.frame.astype(dict.fromkeys(self.categorical, "category"))

    def check_model(self, model, X):
        assert dict(zip(model.coef_names_, model.coef_, strict=True)) == pytest.approx(self.coef, rel=1e-8, abs=1e-9)
        assert model.certificate_.distance < 1e-8
        np.testing.assert_allclose(model.predict_survival(X, [0.5, 2]), self.survival, rtol=1e-7)
        together = model.predict(X)
        for row in self.rng.integers(ROWS, size=4).tolist():
            assert model.predict(X[row : row + 1])[0] == together[row]

    def check_file(self, cli, path, *options):
        references = [word for name, level in self.reference.items() for word in ("--reference", f"{name}={level}")]
        roles = ("--time", "time", "--event", "event", "--strata", "s", "--weights", "w", "--ties", self.ties)
        code, output, errors = cli("fit", path, *roles, *references, "--json", *options)
        assert code == 0, errors
        assert json.loads(output)["coef"] == pytest.approx(self.coef, rel=1e-8, abs=1e-9)
        assert json.loads(output)["loglik"] == pytest.approx(self.right.log_likelihood_, rel=1e-11)


COVARIATES = ["a", "b", "g", "h", "s"]
SEEDS = range(16)


@pytest.mark.parametrize("seed", SEEDS)
def test_frames(seed):
    drawn = Drawn(seed)
    frame, table = drawn.declared, pa.Table.from_pandas(drawn.declared)
    # Polars has categories of text only.
    polars = pl.from_arrow(pa.Table.from_pandas(drawn.frame)).with_columns(
        pl.Series(name, [str(level) for level in drawn.frame[name].tolist()], pl.Categorical)
        for name in drawn.categorical
    )
    for X, whole in (
        (frame[COVARIATES], frame),
        (table.select(COVARIATES), table),
        (polars.select(COVARIATES), polars),
    ):
        model = drawn.estimator().fit(X, (whole["time"], whole["event"]), whole["w"])
        drawn.check_model(model, X)
        drawn.check_model(model, drawn.frame[COVARIATES[::-1]])
        drawn.check_model(model, drawn.frame[COVARIATES].astype(object))


@pytest.mark.parametrize("seed", SEEDS)
def test_files(seed, cli):
    drawn = Drawn(seed)
    categorical = ("--categorical", ",".join(drawn.categorical))
    drawn.frame.to_csv("c.csv", index=False)
    drawn.check_file(cli, "c.csv", *categorical)
    drawn.declared.to_parquet("c.parquet")
    drawn.check_file(cli, "c.parquet")
    drawn.frame.to_parquet("hive", partition_cols=["s"])
    drawn.check_file(cli, "hive", *categorical)
    # A spreadsheet's numbers are floats, so it holds long codes as text.
    long = [name for name in "ghs" if drawn.frame[name].dtype == "int64" and drawn.frame[name].max() >= 2**53]
    drawn.frame.astype(dict.fromkeys(long, str)).to_excel("c.xlsx", index=False)
    drawn.check_file(cli, "c.xlsx", *categorical)


@pytest.mark.xdist_group("dask")
@pytest.mark.parametrize("seed", SEEDS)
def test_partitions(seed, cli, monkeypatch):
    dd = pytest.importorskip("dask.dataframe", reason="needs the dask extra")
    dask, drawn = pytest.importorskip("dask"), Drawn(seed)
    edges = [0, *sorted(drawn.rng.integers(ROWS + 1, size=drawn.rng.integers(7)).tolist()), ROWS]

    def cut(columns):
        """Each partition declares its own levels, and counts its rows from 0."""
        parts = [drawn.frame[a:b].reset_index(drop=True) for a, b in pairwise(edges)]
        parts = [part.astype(dict.fromkeys(drawn.categorical, "category"))[columns] for part in parts]
        return dd.from_delayed([dask.delayed(part) for part in parts], meta=parts[0][:0], verify_meta=False)

    with dask.config.set({"dataframe.convert-string": seed % 2 == 1}):
        outcome, X = cut(["time", "event", "w"]), drawn.frame[COVARIATES]
        drawn.check_model(drawn.estimator().fit(cut(COVARIATES), (outcome["time"], outcome["event"]), outcome["w"]), X)
        drawn.check_model(drawn.estimator().fit(cut(list(drawn.frame)), ("time", "event"), "w"), X)
    monkeypatch.setattr(parquet, "PARTITION_CELLS", 1)
    drawn.frame.to_parquet("c.parquet", row_group_size=int(drawn.rng.integers(9, 80)))
    drawn.check_file(cli, "c.parquet", "--out-of-core", "--categorical", ",".join(drawn.categorical))

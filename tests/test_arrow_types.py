"""However Arrow stores a column, it gives the fit that the same values give in a pandas frame."""

import gzip
import json
import subprocess
import sys
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path
from uuid import UUID

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

from coxcert import CoxPH
from coxcert.cohorts.readers import parquet

pytestmark = pytest.mark.filterwarnings("ignore:.*(dates|3 clusters):coxcert.FitWarning")
RNG, ROWS = np.random.default_rng(0), 90
CODES, AGE = RNG.integers(3, size=ROWS), RNG.normal(60, 10, ROWS)
Y = RNG.integers(1, 50, ROWS), RNG.random(ROWS) < 0.8
OUTCOME = ("--time", "time", "--event", "event", "--json")
WORDS, DECIMALS = ["aa", "bb", "cc"], [Decimal("0.5"), Decimal("1.5"), Decimal("2.5")]
UUIDS = [UUID(int=2**127 + code) for code in range(3)]
MONTHS, BANDS = pd.period_range("2001-01", periods=3, freq="M"), pd.interval_range(0, 3)
# The last byte of each is one that text would lose as a stray space.
PACKED = [code.to_bytes(4, "big") for code in (9, 10, 32)]
HASHES = [b"\xf0\xff", b"\xf1\xff", b"\xf2\xff"]
# Three values in their order as levels, and how Arrow stores them.
TYPES = {
    "string_view": (WORDS, lambda: pa.array(WORDS, pa.string_view())),
    "binary_view": (WORDS, lambda: pa.array(WORDS, pa.binary_view())),
    "fixed-size text": (WORDS, lambda: pa.array(WORDS, pa.binary(2))),
    "packed integers": (PACKED, lambda: pa.array(PACKED, pa.binary(4))),
    "hashes": (HASHES, lambda: pa.array(HASHES)),
    "decimal32": (DECIMALS, lambda: pa.array(DECIMALS, pa.decimal32(5, 2))),
    "decimal64": (DECIMALS, lambda: pa.array(DECIMALS, pa.decimal64(12, 2))),
    "decimal256": (DECIMALS, lambda: pa.array(DECIMALS, pa.decimal256(50, 2))),
    "float16": ([0.5, 1.5, 2.5], lambda: pa.array(np.float16([0.5, 1.5, 2.5]))),
    "uuid": (UUIDS, lambda: pa.array([own.bytes for own in UUIDS], pa.binary(16)).cast(pa.uuid())),
    "json": (WORDS, lambda: pa.array(WORDS).cast(pa.json_())),
    "opaque": (WORDS, lambda: pa.opaque(pa.string_view(), "a", "b").wrap_array(pa.array(WORDS, pa.string_view()))),
    "periods": (MONTHS, lambda: pa.array(MONTHS.array)),
    "intervals": (BANDS, lambda: pa.array(BANDS.array)),
}


def stored(kind):
    three = TYPES[kind][1]()
    return pa.concat_arrays([three[code : code + 1] for code in CODES])


def frame_of(kind):
    return pd.DataFrame({"age": AGE, "g": pd.Series(TYPES[kind][0]).take(CODES).array})


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("role", ["strata", "cluster"])
def test_labels_in_a_frame(kind, role):
    right = CoxPH(**{role: 1}).fit(np.column_stack([AGE, CODES]), Y, np.arange(ROWS) % 5)
    table = pa.table({"age": AGE, "g": stored(kind)})
    frames = [table, table.to_pandas(types_mapper=pd.ArrowDtype), frame_of(kind)]
    # Polars has neither of these two types.
    for X in frames + ([] if kind in ("decimal256", "uuid") else [pl.from_arrow(table)]):
        model = CoxPH(**{role: "g"}).fit(X, Y, np.arange(ROWS) % 5)
        np.testing.assert_allclose(model.standard_errors_, right.standard_errors_, rtol=1e-10)
        np.testing.assert_allclose(
            model.predict_survival(frame_of(kind), [20]), right.predict_survival(np.column_stack([AGE, CODES]), [20])
        )


@pytest.mark.parametrize("kind", TYPES)
def test_the_levels_of_a_category(kind):
    declared = pa.DictionaryArray.from_arrays(pa.array(CODES, pa.uint32()), TYPES[kind][1]())
    model = CoxPH().fit(pa.table({"age": AGE, "g": pa.chunked_array([declared[:7], declared[7:]])}), Y)
    right = CoxPH().fit(frame_of(kind).astype({"g": "category"}), Y)
    assert list(model.coef_names_) == list(right.coef_names_)
    np.testing.assert_allclose(model.coef_, CoxPH().fit(np.column_stack([AGE, CODES == 1, CODES == 2]), Y).coef_)


@pytest.mark.xdist_group("dask")
@pytest.mark.parametrize("kind", TYPES)
def test_parquet_by_every_route_with_a_row_dropped(cli, monkeypatch, kind):
    def fit(column, path, *options):
        gap = pa.concat_arrays([pa.nulls(1, column.type), column[1:]])
        table = pa.table({"age": AGE, "g": gap, "time": Y[0], "event": Y[1]})
        pq.write_table(table, "c.parquet", row_group_size=40)
        Path("c.gz").write_bytes(gzip.compress(Path("c.parquet").read_bytes()))
        Path("parts").mkdir(exist_ok=True)
        pq.write_table(table[:1], "parts/a.parquet")
        pq.write_table(table[1:], "parts/b.parquet")
        code, output, errors = cli("fit", path, *OUTCOME, "--drop-missing", *options)
        assert code == 0, errors
        return list(json.loads(output)["se"].values())

    monkeypatch.setattr(parquet, "PARTITION_CELLS", 1)
    routes = [["c.parquet"], ["c.gz"], ["parts"], *([["parts", "--out-of-core"]] if find_spec("dask") else [])]
    for role in ("--strata", "--cluster", "--categorical"):
        right = fit(pa.array(CODES), "c.parquet", role, "g")
        for route in routes:
            assert fit(stored(kind), *route, role, "g") == pytest.approx(right, rel=1e-7)


def test_the_outcome_and_the_weights_in_narrow_types():
    X, weights = AGE[:, None], CODES + 1
    time, given = (pa.array(map(Decimal, own.tolist()), pa.decimal32(5, 2)) for own in (Y[0], weights))
    for event in (pa.array(5 * Y[1], pa.int8()).cast(pa.bool8()), pc.run_end_encode(pa.array(Y[1]))):
        np.testing.assert_array_equal(CoxPH().fit(X, (time, event), given).coef_, CoxPH().fit(X, Y, weights).coef_)


@pytest.mark.parametrize("kind", [pa.string(), pa.string_view(), pa.dictionary(pa.int8(), pa.string())], ids=str)
def test_runs_of_text_with_rows_of_no_weight(kind):
    table, weights = pa.table({"age": AGE, "g": np.repeat(WORDS, 30)}), np.arange(ROWS) % 5
    runs = pa.RunEndEncodedArray.from_arrays([35, 65, 95], pa.array(WORDS).cast(kind))
    runs = table.set_column(1, "g", runs[5:])
    np.testing.assert_array_equal(CoxPH().fit(runs, Y, weights).coef_, CoxPH().fit(table, Y, weights).coef_)


@pytest.mark.parametrize(("kind", "usual"), [("string_view", pa.string()), ("decimal32", pa.decimal128(20, 2))])
def test_parts_may_differ_in_their_layout(cli, tmp_path, kind, usual):
    table = pa.table({"age": AGE, "g": stored(kind), "time": Y[0], "event": Y[1]})
    (tmp_path / "parts").mkdir()
    pq.write_table(table[:40], "parts/a.parquet")
    pq.write_table(table.set_column(1, "g", table["g"].cast(usual))[40:], "parts/b.parquet")
    assert json.loads(cli("fit", "parts", *OUTCOME, "--strata", "g")[1])["strata"] == 3


def test_periods_are_dates_in_a_process_where_pandas_has_not_yet_met_one(command, tmp_path):
    pd.DataFrame({"age": AGE, "time": MONTHS[CODES], "event": Y[1]}).to_parquet(path := tmp_path / "c.parquet")
    assert "'time' holds dates" in command("fit", path, *OUTCOME).communicate()[1]
    program = (
        "import sys, pyarrow.parquet as pq; rows = pq.ParquetFile(sys.argv[1]).read(); from coxcert import CoxPH; "
        "CoxPH().fit(rows.select(['age']), rows.select(['time', 'event']))"
    )
    done = subprocess.run([sys.executable, "-c", program, path], capture_output=True, text=True)
    assert "'time' holds dates" in done.stderr

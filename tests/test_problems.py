"""One run lists all of a file's problems and ends with a command that works. Likely mistakes are not silent."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

FRAME = pd.read_csv(Path(__file__).parent / "cases" / "15_text_covariate.csv")
ROW = FRAME.index.to_numpy()
OUTCOME = ("--time", "time", "--event", "event")
# Each has one problem.
FLAWED = {
    "id": ROW + 1000,
    "who": [f"P{row}" for row in ROW],
    "bmi": np.where(ROW == 7, np.nan, 20 + ROW % 9),
    "sparse, lab": np.where(ROW % 8 == 0, ROW % 7, np.nan),
    "stage": np.where(ROW % 9 == 0, "unknown", (ROW % 3).astype(str)),
    "o'dose": np.where(ROW == 3, "<5", (ROW**2 % 41).astype(str)),
    "sex": np.array(["F", "M", "f"])[ROW % 3],
    "ratio": np.where(ROW == 5, np.inf, ROW % 5),
}


def suggestion(errors):
    program, *arguments = shlex.split(errors.splitlines()[-1])
    assert program == "coxcert"
    return arguments


@pytest.mark.parametrize("route", ["csv", "xlsx", "parquet", "out of core"])
def test_every_problem_is_listed_by_column_and_the_last_line_works(cli, route, monkeypatch):
    frame, options = FRAME.assign(event=FRAME["event"] + 1, **FLAWED), []
    if route == "out of core":
        pytest.importorskip("distributed", reason="needs the dask extra")
        monkeypatch.setattr("coxcert.cohorts.readers.parquet.PARTITION_CELLS", 1)
        options = ["--out-of-core"]
    write = {"csv": frame.to_csv, "xlsx": lambda path, **given: frame.to_excel(Path(path).open("wb"), **given)}  # noqa: SIM115
    write.get(route, lambda path, index: frame.to_parquet(path, row_group_size=17))("my cohort", index=False)
    code, output, errors = cli("fit", "my cohort", *OUTCOME, "--ties=efron", "--json", *options)
    listed = [line.split("'", 1)[1] for line in errors.splitlines() if line.startswith("  - ")]
    assert (code, output, len(listed)) == (2, "", 9)
    assert all(line.startswith(f"{name}'") for line, name in zip(listed, ["event", *FLAWED], strict=True))
    assert "It drops 1 of 80 rows. It assumes that 2 marks the event" in errors
    code, output, errors = cli(*suggestion(errors))
    assert code == 0, errors
    result = json.loads(output)
    assert {name.split("=")[0] for name in result["coef"]} == {"age", "treated", "grade", "bmi", "stage"}
    assert (result["rows"], result["events"], result["ties"]) == (79, FRAME["event"].drop(7).sum(), "efron")


@pytest.mark.parametrize("seed", range(40))
def test_the_last_line_works_for_any_mix_of_problems(cli, seed):
    rng = np.random.default_rng(seed)
    frame = FRAME.assign(**{name: values for name, values in FLAWED.items() if rng.random() < 0.4})
    frame["event"] = np.array([[0, 1], [1, 2], ["alive", "dead"]][seed % 3])[frame["event"]]
    frame.to_csv("c.csv", index=False)
    extras = [
        ("--covariates", "agee,treated,grade,nothing"),
        ("--categorical", "treatd"),
        ("--reference", "treated=1"),
        ("--reference", "grade=none"),
        ("--reference", "time=1"),
        ("--strata", "Grade"),
        ("--event-value", "7"),
    ]
    options = [word for extra in extras if rng.random() < 0.25 for word in extra]
    code, _, errors = cli("fit", "c.csv", "--time", ["time", "tme"][seed % 2], "--event", "event", *options)
    if code != 0:
        assert cli(*suggestion(errors))[0] == 0, errors


def test_what_no_option_mends_is_said_and_the_rest_still_listed(cli):
    text = FRAME.assign(time=FRAME["time"].mask(ROW == 2, -1), id=FLAWED["id"]).to_csv(index=False)
    Path("c.csv").write_text(text + "Total,80\n")
    errors = cli("audit", "c.csv", *OUTCOME)[2]
    assert "There are 3 problems" in errors
    assert "No option mends the rows, column 'time'. Once that is corrected" in errors
    assert suggestion(errors) == ["audit", "c.csv", *OUTCOME, "--covariates", "age,treated,grade"]


def warnings_of(cli, frame, *options):
    frame.to_csv("c.csv", index=False)
    code, output, errors = cli("fit", "c.csv", "--json", *options)
    assert code == 0, errors
    assert all(warning in errors for warning in json.loads(output)["warnings"])
    return " ".join(json.loads(output)["warnings"])


@pytest.mark.parametrize("name", ["CNSR", "censored", "os_censor", "isAlive"])
def test_a_flag_of_censoring_is_warned_of(cli, name):
    frame, options = FRAME.rename(columns={"event": name}), ("--time", "time", "--event", name)
    assert "--event-value 0" in warnings_of(cli, frame, *options)
    assert warnings_of(cli, frame, *options, "--event-value", "1") == ""


@pytest.mark.parametrize(
    ("start", "stop"), [("start", "stop"), ("tstart", "tstop"), ("time1", "time2"), ("AgeEntry", "AgeExit")]
)
@pytest.mark.parametrize("covariates", [(), ("--covariates", "age")])
def test_a_start_beside_a_stop_is_warned_of(cli, start, stop, covariates):
    frame = FRAME.rename(columns={"time": stop}).assign(**{start: FRAME["time"] * (ROW % 4) / 5})
    assert f"'{start}' and '{stop}' look like (start, stop]" in warnings_of(
        cli, frame, "--time", stop, "--event", "event", *covariates
    )


def test_dropping_most_rows_names_the_columns_responsible(cli):
    frame = FRAME.assign(bmi=FLAWED["bmi"], lab=np.where(ROW % 5 < 2, ROW % 7, np.nan))
    said = warnings_of(cli, frame, *OUTCOME, "--drop-missing")
    assert ("only 32 of 80 are left" in said, "'lab' lacks 48" in said, "bmi" in said) == (True, True, False)


@pytest.mark.parametrize("name", ["lipid", "LIPID", "uric_acid", "Steroid", "fluid"])
def test_a_word_that_ends_in_id_is_no_identifier(cli, name):
    assert warnings_of(cli, FRAME.assign(**{name: ROW**2 * 7 % 1009}), *OUTCOME) == ""


@pytest.mark.parametrize("name", ["patid", "USUBJID", "PatientId", "study_id"])
def test_an_identifier_still_is_one(cli, name):
    FRAME.assign(**{name: ROW**2}).to_csv("c.csv", index=False)
    assert f"'{name}' numbers the rows" in cli("fit", "c.csv", *OUTCOME)[2]


@pytest.mark.parametrize(
    "twice",
    [
        ("--covariates", "age", "--covariates", "grade"),
        ("--cluster=grade", "--cluster", "treated"),
        ("--ridge", "1", "--ridge", "2"),
        ("--time", "age"),
    ],
)
def test_an_option_given_twice_is_refused(cli, twice):
    FRAME.to_csv("c.csv", index=False)
    code, _, errors = cli("fit", "c.csv", *OUTCOME, *twice)
    assert (code, f"{twice[-2]} is given twice" in errors) == (2, True)
    assert cli("fit", "c.csv", *OUTCOME, *OUTCOME, "--json", "--json")[0] == 0


def test_a_reference_may_hold_equals_signs(cli):
    FRAME.assign(**{"age>=60": np.where(FRAME["age"] >= 60, ">=60", "<60")}).to_csv("c.csv", index=False)
    output = cli("fit", "c.csv", *OUTCOME, "--reference", "age>=60=>=60", "--reference", "grade=mid", "--json")[1]
    assert list(json.loads(output)["coef"])[2:] == ["grade=high", "grade=low", "age>=60=<60"]
    assert "COLUMN=LEVEL" in cli("fit", "c.csv", *OUTCOME, "--reference", "mid")[2]


def test_dropped_rows_do_not_change_the_default_reference(cli):
    frame = FRAME.assign(grade=np.where(ROW == 7, "other", np.array(["2", "10"])[ROW % 2]), bmi=FLAWED["bmi"])
    frame.to_csv("c.csv", index=False)
    output = cli("fit", "c.csv", *OUTCOME, "--categorical", "grade", "--drop-missing", "--json")[1]
    assert "grade=2" in json.loads(output)["coef"]

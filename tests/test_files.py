"""Files as people save them give the clean file's fit, or a message that names the cause."""

import gzip
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

CLEAN = Path(__file__).parent / "cases" / "15_text_covariate.csv"
TEXT = CLEAN.read_text(encoding="utf-8")
FRAME = pd.read_csv(CLEAN)
OUTCOME = ("--time", "time", "--event", "event")


def csv(frame=FRAME, **options):
    return frame.to_csv(**{"index": False, "lineterminator": "\n", **options})


def binary(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def workbook(buffer):
    with pd.ExcelWriter(buffer) as writer:
        pd.DataFrame({"About": ["Trial export"]}).to_excel(writer, sheet_name="Notes", index=False)
        FRAME.assign(event=FRAME["event"] == 1).to_excel(writer, sheet_name="Data", startrow=2, startcol=1, index=False)


def with_cell(column, row, value, frame=FRAME):
    frame = frame.astype({column: object})
    frame.loc[row - 1, column] = value
    return csv(frame)


SAME = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": csv(sep="\t").encode("utf-16"),
    "UTF-16 with no mark": TEXT.encode("utf-16-be"),
    "code page": ("Étude générale\n" + TEXT).encode("cp1252"),
    "Windows lines": TEXT.replace("\n", "\r\n"),
    "old Mac lines": TEXT.replace("\n", "\r"),
    "decimal commas": csv(sep=";", decimal=","),
    "quoted decimal commas": csv(decimal=","),
    "thousands": csv(FRAME.assign(time=[f"{1000 * t:,.1f}" for t in FRAME["time"]])),
    "title": 'The "big trial, by time and event;\n,,,,\n\n' + TEXT,
    "sep line": "sep=;\n" + csv(sep=";"),
    "empty rows": TEXT.replace("\n", "\n\n,,,,\n  \n", 9) + ",,,,\n\n",
    "rows of delimiters": TEXT + ",,,,\n,,,,\n",
    "spaces": TEXT.replace(",", " , ").replace("\n", "\u00a0\n"),
    "spaces round quotes": csv(quoting=1).replace(",", " , "),
    "trailing delimiter": TEXT.replace("\n", ",\n"),
    "letter case": TEXT.replace("time,event", "Time, EVENT"),
    "write.csv": csv(index=True, quoting=2),
    "write.table": csv(index=True, index_label=False, sep=" ", quoting=2),
    "yes and no": csv(FRAME.assign(event=FRAME["event"].map({1: "Yes", 0: "no"}))),
    "1.0 and 0.0": csv(FRAME.astype({"event": float}), sep=";", decimal=","),
    "true and false covariate": csv(FRAME.astype({"treated": bool})),
    "NUL after a text": TEXT.replace("high", "high\0", 1),
    "NUL after every name and number": TEXT.replace(",", "\0,"),
    "NUL round quotes": csv(quoting=1).replace(",", "\0,\0"),
    "cells padded with NUL": TEXT.replace("\n", "\0" * 40 + "\n"),
    "NUL in Parquet": binary(FRAME.replace({"grade": {"low": "low\0"}}).rename(columns={"age": "age\0"}).to_parquet),
    "gzip": gzip.compress(TEXT.encode()),
    "Parquet": binary(
        FRAME.astype({"grade": "category", "event": bool}).set_axis(np.arange(len(FRAME)) ** 2).to_parquet
    ),
    "xlsx": binary(workbook),
}
REFUSED = {
    "stray word": (with_cell("age", 12, "unknown"), "'age', row 12", "'unknown'"),
    "missing level": (with_cell("grade", 3, "NA"), "'grade', row 3", "--drop-missing"),
    "missing event": (with_cell("event", 4, ""), "'event', row 4", "--drop-missing"),
    "odd event": (with_cell("event", 5, "lost"), "row 5", "--event-value"),
    "infinite": (with_cell("age", 6, "Inf"), "'age', row 6", "infinite"),
    "mixed marks": (with_cell("age", 7, "61,5"), "'age', row 7", "decimal mark"),
    "case twins": (with_cell("grade", 8, "Low"), "row 8", "letter case"),
    "damaged UTF-8": (TEXT.replace("low", "légère").encode() + b"1,1,50,0,l\xe9g\n", "line 82", "damaged"),
    "unclear mark": ('time,event,x\n"1,234",1,1\n812,1,0\n5,0,1\n', "row 1", "--decimal"),
    "dates": (csv(FRAME.assign(time="2024-01-02")), "'time', row 1", "durations"),
    "text identifier": (csv(FRAME.assign(who=[f"P{i}" for i in FRAME.index])), "'who'", "identifier"),
    "row numbers": (csv(FRAME.assign(n=FRAME.index[::-1] + 100)), "'n'", "identifier"),
    "numeric identifier": (csv(FRAME.assign(PatientID=FRAME.index**2)), "'PatientID'", "--covariates"),
    "misspelt": (TEXT.replace("time", "tme"), "no column 'time'", "Did you mean 'tme'"),
    "two of a name": (TEXT.replace("treated", "age"), "3 and 4", "Rename"),
    "no name": (TEXT.replace("age", ""), "Column 3", "no name"),
    "short row": (TEXT + "Total,80\n", "Row 81", "2 fields"),
    "long row": (TEXT + "1,1,50,5,0,low\n", "Row 81", "6 fields"),
    "open quote": (with_cell("grade", 9, "@").replace("@", '"low'), "Row 9", "quotation"),
    "header only": (TEXT.splitlines()[0], "no rows", ""),
    "empty": ("", "empty", ""),
    "NUL in a number": (with_cell("age", 7, "@").replace("@", "6\x001"), "Line 8", "NUL"),
    "NUL in a name": (TEXT.replace("age", "a\0ge"), "Line 1", "NUL"),
    "rows overwritten with NUL": (TEXT.replace("\n", "\n" + "\0" * 512, 1), "Line 2", "NUL"),
    "binary": (bytes(range(256)), "not a text table", ""),
    "cut Parquet": (SAME["Parquet"][:900], "not a whole Parquet", ""),
    "cut xlsx": (SAME["xlsx"][:900], "not a whole xlsx", ""),
    "too wide": ("time,event," + ",".join(f"c{i}" for i in range(6000)) + "\n" + "1," * 6001 + "1\n", "6,000", "5,000"),
    "too many levels": ("time,event,g\n" + "".join(f"{i},1,g{i % 1500}\n" for i in range(4000)), "1,500", "1,000"),
}


@pytest.fixture
def fit(cli, tmp_path):
    def run(content, *options):
        (tmp_path / "cohort.dat").write_bytes(content.encode() if isinstance(content, str) else content)
        code, output, errors = cli("fit", "cohort.dat", *OUTCOME, "--json", *options)
        return code, json.loads(output) if output else None, errors

    return run


@pytest.mark.parametrize("name", SAME)
def test_the_same_fit(fit, name):
    clean, (code, result, errors) = fit(TEXT)[1], fit(SAME[name])
    assert code == 0, errors
    assert result["coef"] == pytest.approx(clean["coef"], rel=1e-12)
    assert (result["rows"], result["concordance"]) == (80, clean["concordance"])


@pytest.mark.parametrize("name", REFUSED)
def test_a_message_names_the_cause(fit, tmp_path, name):
    content, *words = REFUSED[name]
    code, result, errors = fit(content, "--out", "out")
    assert (code, result, (tmp_path / "out").exists()) == (2, None, False)
    assert [word for word in ("cohort.dat", *words) if word not in errors] == []


def test_dropping_missing_rows_says_how_many_and_keeps_the_row_numbers(fit, tmp_path):
    _, result, errors = fit(
        with_cell("age", 2, "", FRAME.assign(unused=np.nan)),
        "--covariates",
        "AGE, grade",
        "--drop-missing",
        "--scores",
        "s.csv",
    )
    assert "Dropped 1 of 80 rows" in errors
    assert result["coef"] == pytest.approx(fit(csv(FRAME.drop(index=1, columns="treated")))[1]["coef"])
    scores = pd.read_csv(tmp_path / "s.csv", index_col="row")["risk_score"]
    assert list(scores.index[:2]) == [1, 3]
    assert scores[1] == pytest.approx(
        result["coef"]["age"] * (72.3 - result["baseline"]["at"]["age"]) + result["coef"]["grade=low"]
    )


def test_options_settle_what_is_unclear(fit):
    assert fit(REFUSED["unclear mark"][0], "--decimal", ".", "--ridge", 1)[1]["baseline"]["curves"][0]["time"] == [
        812,
        1234,
    ]
    stages = csv(FRAME.assign(grade=FRAME["grade"].map({"high": 2, "low": 10, "mid": 3})))
    assert list(fit(stages, "--categorical", "grade")[1]["coef"])[2:] == ["grade=3", "grade=10"]
    assert "возраст" in fit(TEXT.replace("age", "возраст").encode("cp1251"), "--covariates", "возраст")[1]["coef"]


def test_users_text_stays_text(cli, tmp_path, open_page):
    names = {"age": "<script>alert(1)</script>", "treated": "[bold]$x^$ {{7*7}}\x1b[31m"}
    (tmp_path / "a&b.csv").write_text(csv(FRAME.rename(columns=names)), encoding="utf-8")
    code, output, _ = cli("fit", "a&b.csv", *OUTCOME, "--out", "fit")
    assert (code, "[bold]$x^$ {{7*7}}" in output, "\x1b" in output) == (0, True, False)
    page = open_page(tmp_path / "fit" / "index.html", 390)
    assert names["age"] in page.inner_text("table")
    assert "[bold]$x^$" in page.locator("svg").first.text_content()
    assert page.locator("svg").count() == 2 + 3
    assert names["age"] in page.locator("h3").all_inner_texts()


def test_a_level_is_one_level_in_any_unicode_form(fit):
    text = TEXT.replace("mid", "modéré").replace("modéré", "mode\u0301re\u0301", 3)
    assert list(fit(text)[1]["coef"])[2:] == ["grade=low", "grade=modéré"]


@pytest.mark.parametrize("title", ["", "Trial export\n\n", 'The "big trial\n', '"Trial\n', '"Trial\nexport",\n'])
@pytest.mark.parametrize(("delimiter", "ending"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), (" ", "\n")])
@pytest.mark.parametrize("wrapped", [["age"], ["treated"], ["treated", "age", "grade"]])
def test_a_name_may_hold_line_breaks(fit, title, delimiter, ending, wrapped):
    frame = FRAME[["treated", "age", "time", "event", "grade"]].assign(treated=FRAME.index * 37 % 101)
    text = title + csv(frame.rename(columns={name: f'{name}\n\n("at"\nentry)' for name in wrapped}), sep=delimiter)
    coef = fit(text.replace("\n", ending))[1]["coef"]
    assert {name.replace(' ("at" entry)', ""): own for name, own in coef.items()} == fit(csv(frame))[1]["coef"]
    assert f'{wrapped[0]} ("at" entry)' in coef


def test_padding_with_nul_is_warned_of_with_its_line(fit):
    (warning,) = fit(with_cell("age", 7, "@").replace("@", "61\0"))[1]["warnings"]
    assert ("NUL" in warning, "line 8" in warning) == (True, True)


def test_a_category_with_one_level_is_not_left_out_silently(fit):
    assert "Left out 'site'" in fit(csv(FRAME.assign(site="Leeds")))[2]

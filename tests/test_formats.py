"""Parquet, workbooks, Stata and SAS: declared types count, no row vanishes, and valid files are not refused."""

import gzip
import io
import json
import re
import zipfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from coxcert.cohorts.readers.workbook import read_workbook
from coxcert.cohorts.support import limits

HERE = Path(__file__).parent
FRAME = pd.read_csv(HERE / "cases" / "15_text_covariate.csv")
RIGHT = json.loads((HERE / "cases" / "expected.json").read_text(encoding="utf-8"))["15_text_covariate.csv"]["breslow"]
OUTCOME = ("--time", "time", "--event", "event", "--json")


@pytest.fixture
def fitted(cli):
    """Asserts R's fit of all 80 rows, and gives what was said about it."""

    def run(path, *options):
        code, output, errors = cli("fit", path, *OUTCOME, *options)
        assert code == 0, errors
        assert list(json.loads(output)["coef"].values()) == pytest.approx(list(RIGHT["coef"].values()), abs=1e-8)
        return errors

    return run


@pytest.fixture
def refused(cli):
    def run(path, *options):
        code, output, errors = cli("fit", path, *OUTCOME, *options)
        assert (code, output) == (2, "")
        assert "gives no verdict" not in errors
        return errors

    return run


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "parts").mkdir()
    for number in range(4):
        FRAME[20 * number : 20 * number + 20].to_parquet(path / f"part.{number}.parquet")
    return path


def test_parquet_keeps_a_category_of_numbers_an_index_and_a_duration(fitted):
    codes = FRAME["grade"].map({"high": 1, "low": 2, "mid": 10}).astype("category")
    frame = FRAME.assign(grade=codes, age=pd.to_timedelta(FRAME["age"], unit="D"))
    frame.set_axis(pd.Index(np.arange(80) ** 2 % 97, name="person")).to_parquet("c.parquet")
    said = fitted("c.parquet")
    assert "'person' is the index" in said
    assert "'age' holds durations, which are counted in days" in said


def test_sparks_decimals_and_bytes(fitted):
    table = pa.Table.from_pandas(FRAME).replace_schema_metadata()
    kinds = {"event": pa.decimal128(38, 18), "age": pa.decimal128(10, 2), "grade": pa.binary()}
    pq.write_table(table.cast(pa.schema({f.name: kinds.get(f.name, f.type) for f in table.schema})), "c.parquet")
    assert fitted("c.parquet") == ""


@pytest.mark.parametrize("stored", [True, False])
def test_a_hive_column_may_be_stored_in_the_parts_too(fitted, tmp_path, stored):
    for grade, rows in FRAME.groupby("grade"):
        (place := tmp_path / "hive" / f"grade={grade}").mkdir(parents=True)
        (rows if stored else rows.drop(columns="grade")).to_parquet(place / "part-0.parquet")
    assert fitted("hive") == ""


def test_parts_may_store_a_column_in_types_that_agree(fitted, folder):
    FRAME[:20].astype({"grade": "category", "treated": "int8", "event": float}).to_parquet(folder / "part.0.parquet")
    assert fitted(folder) == ""


def test_linked_parts_and_folders_are_read(fitted, folder, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (folder / "part.3.parquet").rename(tmp_path / "elsewhere" / "rest.parquet")
    (folder / "more").symlink_to(tmp_path / "elsewhere")
    (folder / "part.2.parquet").symlink_to((folder / "part.2.parquet").rename(tmp_path / "moved.parquet"))
    assert fitted(folder) == ""


def summary_of_a_lost_part(folder):
    footers = [pq.read_metadata(path) for path in sorted(folder.iterdir())]
    for number, footer in enumerate(footers):
        footer.set_file_path(f"part.{number}.parquet")
    pq.write_metadata(pq.read_schema(folder / "part.0.parquet"), folder / "_metadata", footers)
    (folder / "part.3.parquet").unlink()


DAMAGE = {
    "link to nothing": lambda folder: (folder / "part.4.parquet").symlink_to("gone"),
    "count twice": lambda folder: (folder / "again.parquet").symlink_to("part.0.parquet"),
    "is a link to": lambda folder: (folder / "loop").symlink_to("."),
    "part.1.parquet is not a whole": lambda folder: (folder / "part.1.parquet").write_bytes(b""),
    "part.3.parquet is missing": summary_of_a_lost_part,
    "part.9.parquet is missing": lambda folder: (folder / ".part.9.parquet.crc").touch(),
    "Delta Lake": lambda folder: (folder / "_delta_log").mkdir(),
    "not finished": lambda folder: [(folder / "_temporary").mkdir(), (folder / "_temporary" / "a").touch()],
    "different types": lambda folder: FRAME.astype({"age": str}).to_parquet(folder / "part.1.parquet"),
}


@pytest.mark.parametrize("message", DAMAGE)
def test_a_folder_that_may_lack_rows_is_refused(refused, folder, message):
    DAMAGE[message](folder)
    assert message in refused(folder)


def test_a_folder_that_cannot_be_listed_is_refused(refused, folder, monkeypatch):
    (folder / "closed").mkdir()
    listing = Path.iterdir

    def closed(path):
        if path.name == "closed":
            raise PermissionError(13, "Permission denied")
        return listing(path)

    monkeypatch.setattr(Path, "iterdir", closed)
    assert "closed cannot be read: Permission denied" in refused(folder)


def test_a_gap_in_the_numbers_and_a_hidden_part_are_warned_of(cli, folder):
    (folder / "part.1.parquet").rename(folder / "_part.1.parquet")
    code, output, _ = cli("fit", folder, *OUTCOME)
    gap, hidden = json.loads(output)["warnings"]
    assert (code, "no part 1" in gap, "_part.1.parquet was not read" in hidden) == (0, True, True)


def workbook(change=lambda sheet: None, replacements=None):
    book = openpyxl.Workbook()
    for row in (list(FRAME), *FRAME.itertuples(index=False)):
        book.active.append(row)
    change(book.active)
    book.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("c.xlsx", "w", zipfile.ZIP_DEFLATED) as changed:
        for name in plain.namelist():
            data = plain.read(name)
            for old, new in (replacements or {}).items():
                data = data.replace(old, new)
            changed.writestr(name, data)
    return "c.xlsx"


def test_formatted_empty_cells_far_to_the_right_are_nothing(fitted):
    def format_far(sheet):
        for row in (1, 5):
            sheet.cell(row, 16_384).font = openpyxl.styles.Font(bold=True)

    assert fitted(workbook(format_far)) == ""


def test_a_formula_counts_by_its_stored_value(fitted, refused):
    def formulas(sheet):
        sheet["C3"] = "=1+1"
        sheet.append(["=A2", "=B2", "=C2", "=D2", "=E2"])

    said = refused(workbook(formulas), "--drop-missing")
    assert "'time', row 81: the formula has no stored value" in said
    assert "'age', row 2 (and 1 more): the formula" in said
    stored = {f"<v>{FRAME['age'][1]}</v>".encode(): f"<f>1+1</f><v>{FRAME['age'][1]}</v>".encode()}
    assert fitted(workbook(replacements=stored)) == ""
    assert b"<f>" in zipfile.ZipFile("c.xlsx").read("xl/worksheets/sheet1.xml")


def test_a_zero_that_a_writer_stores_for_every_formula_is_no_value(refused):
    zeros = {b"<f>1+1</f><v />": b"<f>1+1</f><v>0</v>", b"<f>1+1</f><v></v>": b"<f>1+1</f><v>0</v>"}
    path = workbook(lambda sheet: sheet.cell(3, 3, "=1+1"), zeros)
    assert b"<f>1+1</f><v>0</v>" in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")
    assert "'age', row 2: the formula has no stored value" in refused(path)


@pytest.mark.parametrize("error", ["#DIV/0!", "#VALUE!", "#REF!", "#NAME?"])
def test_an_error_cell_is_no_level(refused, error):
    assert "'grade', row 2: the value is missing" in refused(workbook(lambda sheet: sheet.cell(3, 5, error)))
    FRAME.assign(grade=FRAME["grade"].mask(FRAME.index == 1, error)).to_csv("c.csv", index=False)
    assert f"'grade', row 2: the value is missing (the cell holds {error})" in refused("c.csv")


USUAL, STRICT = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
AS_STRICT = {
    USUAL + b"spreadsheetml/2006/main": STRICT + b"spreadsheetml/main",
    USUAL + b"officeDocument/2006/relationships": STRICT + b"officeDocument/relationships",
    b"<workbook ": b'<workbook conformance="strict" ',
}


@pytest.mark.parametrize("changes", [{}, AS_STRICT], ids=["usual", "strict"])
def test_a_workbook_keeps_its_durations_dates_and_formulas_in_either_form(fitted, refused, changes):
    def durations(sheet):
        for cell in sheet["C"][1:]:
            cell.number_format = "[h]:mm:ss"

    def dates(sheet):
        sheet["C3"] = "=1+1"
        for cell in sheet["A"][1:]:
            cell.number_format, cell.value = "yyyy-mm-dd", 40_000 + cell.row

    assert "'age' holds durations" in fitted(workbook(durations, changes))
    said = refused(workbook(dates, changes))
    assert ("'time' holds dates" in said, "'age', row 2: the formula" in said) == (True, True)


def cell_and_name(cell, shared=""):
    """What is read of a sheet that holds this XML as a column's name and as its one value."""
    rows = "".join(f'<row><c t="inlineStr"><is><t>{text}</t></is></c>{cell}</row>' for text in ("time", "1"))
    link = b'<Relationship Id="s" Type="' + USUAL + b'officeDocument/2006/relationships/sharedStrings" Target="s.xml"/>'
    book = openpyxl.Workbook()
    book.active["A1"].number_format = "[h]:mm"
    book.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            data = re.sub(b"<sheetData>.*</sheetData>", f"<sheetData>{rows}</sheetData>".encode(), old.read(name))
            new.writestr(name, data.replace(b"</Relationships>", link + b"</Relationships>"))
        new.writestr("xl/s.xml", f"<sst><si>{shared}</si></sst>")
    table = read_workbook(changed.getvalue(), ["time"], None)
    return table.columns[1][0].as_py(), table.header.names[1]


ESCAPED = {
    "a_x000D__x000a_b": "a\r\nb",
    "Age_x0020_at_x0009_entry": "Age at\tentry",
    "_x005F_x000D_": "_x000D_",
    "_x005F_x005F_": "_x005F_",
    "_xD83D__xDE00_": "\U0001f600",
    "a_xD83D_": "a\ufffd",
    "ax005F_b_x12_": "ax005F_b_x12_",
}


@pytest.mark.parametrize("written", ESCAPED)
def test_a_workbooks_escapes_are_undone_once_wherever_text_is_stored(written):
    text, right = f"<t>{written}</t>", (ESCAPED[written], " ".join(ESCAPED[written].split()))
    assert cell_and_name('<c t="s"><v>0</v></c>', text) == right
    assert cell_and_name('<c t="s"><v>0</v></c>', f"<r><rPr><b/></rPr>{text}</r><rPh><t>guide</t></rPh>") == right
    assert cell_and_name(f'<c t="inlineStr"><is>{text}</is></c>') == right
    assert cell_and_name(f'<c t="str"><f>A1</f><v>{written}</v></c>') == right


@pytest.mark.parametrize(
    ("cell", "right"),
    [
        ('<c t="d"><v>2024-01-02</v></c>', date(2024, 1, 2)),
        ('<c t="d" s="1"><v>PT36H</v></c>', timedelta(hours=36)),
        ('<c t="d" s="1"><v>1900-01-01T12:00:00</v></c>', timedelta(hours=36)),
        ('<c t="d" s="1"><v>06:00:00</v></c>', timedelta(hours=6)),
        ('<c t="b"><v>true</v></c>', True),
        ("<c><v>9007199254740993</v></c>", "9007199254740993"),
    ],
)
def test_a_workbooks_cell_has_its_stated_type(cell, right):
    assert cell_and_name(cell)[0] == right


def test_a_row_beyond_excels_last_is_refused(refused):
    far = b'<row r="2000000000"><c r="A2000000000"><v>1</v></c></row></sheetData>'
    assert "1,048,576 rows" in refused(workbook(replacements={b"</sheetData>": far}))


def test_the_unpacked_size_is_limited(refused, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    Path("c.gz").write_bytes(gzip.compress(FRAME.to_csv().encode()))
    for path in ("c.gz", workbook()):
        assert "unpacks to more than the limit" in refused(path)


@pytest.mark.parametrize("path", ["c.csv", "c.parquet", "c.xlsx", "c.dta"])
def test_what_would_not_fit_in_memory_is_refused_before_it_is_read(refused, monkeypatch, path):
    {"csv": FRAME.to_csv, "parquet": FRAME.to_parquet, "xlsx": FRAME.to_excel, "dta": FRAME.to_stata}[path[2:]](path)
    monkeypatch.setattr(limits, "usable_memory", lambda: 5000)
    assert "GB of memory" in refused(path)


@pytest.mark.parametrize("row", [0, 50])
def test_a_long_cell_in_an_unused_column(fitted, row):
    FRAME.assign(letter=np.where(FRAME.index == row, "a, long\nletter " * 20_000, "")).to_csv("c.csv", index=False)
    assert fitted("c.csv", "--covariates", "age,treated,grade") == ""


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_with_value_labels(fitted, version):
    FRAME.astype({"grade": "category"}).to_stata("c.dta", write_index=False, version=version)
    assert fitted("c.dta") == ""


def test_statas_long_texts_beside_value_labels(fitted):
    labels = {"event": {0: "no", 1: "yes", 2: "yes"}}
    FRAME.to_stata("c.dta", write_index=False, version=118, convert_strl=["grade"], value_labels=labels)
    assert fitted("c.dta", "--reference", "grade=high") == ""


def test_stata_numbers_with_one_label_stay_numbers(fitted):
    FRAME.to_stata("c.dta", write_index=False, value_labels={"treated": {1: "drug"}})
    assert "'treated' is read as numbers, although some have labels (drug)" in fitted("c.dta")


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_codes_that_share_a_label_stay_apart(cli, fitted, version):
    codes = FRAME["grade"].map({"high": 1, "low": 8, "mid": 9})
    labels = {"grade": {1: "high", 2: "high", 8: "unknown", 9: "unknown"}}
    FRAME.assign(grade=codes).to_stata("c.dta", write_index=False, value_labels=labels, version=version)
    assert fitted("c.dta", "--reference", "grade=high") == ""
    assert list(json.loads(cli("fit", "c.dta", *OUTCOME)[1])["coef"])[2:] == ["grade=unknown (8)", "grade=unknown (9)"]
    assert json.loads(cli("fit", "c.dta", *OUTCOME, "--strata", "grade")[1])["strata"] == 3


@pytest.mark.parametrize("name", ["cohort.sas7bdat.gz", "cohort.xpt"])
def test_sas_to_its_last_row_and_with_exact_zeros(fitted, name):
    assert fitted(HERE / "formats" / name, "--covariates", "age,treated,grade", "--categorical", "treated") == ""


def test_sas_text_has_the_encoding_that_the_file_states_or_that_is_given(cli, refused):
    data = gzip.decompress((HERE / "formats" / "cohort.sas7bdat.gz").read_bytes())
    for encoding, level, options in (("utf-8", "mé", ()), ("cp1251", "mёd", ("--encoding", "cp1251"))):
        Path("c.sas7bdat").write_bytes(data.replace(b"mid", level.encode(encoding)))
        assert f"grade={level}" in json.loads(cli("fit", "c.sas7bdat", *OUTCOME, *options)[1])["coef"]
    assert "not valid utf-8" in refused("c.sas7bdat")
    assert "no text encoding 'klingon'" in refused("c.sas7bdat", "--encoding", "klingon")


@pytest.mark.parametrize("name", ["cohort.sas7bdat.gz", "cohort.xpt", "c.dta"])
@pytest.mark.parametrize("share", [0.1, 0.5, 0.51])
def test_a_cut_stata_or_sas_file_is_refused(refused, name, share):
    FRAME.to_stata("c.dta")
    data = Path(name if name == "c.dta" else HERE / "formats" / name).read_bytes()
    data = gzip.decompress(data) if name.endswith("gz") else data
    Path("cut").write_bytes(data[: int(share * len(data))])
    assert "file that cannot be read" in refused("cut")


@pytest.mark.parametrize(
    ("name", "kind"), [("sav", "an SPSS file"), ("rds", "an R data file"), ("rda", "an R data file")]
)
def test_other_programs_files_are_named(refused, name, kind):
    said = refused(HERE / "formats" / f"cohort.{name}")
    assert (kind in said, "CSV" in said, "--encoding" in said) == (True, True, False)

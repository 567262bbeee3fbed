"""Eighteen small simulated files, each a kind of input that Cox packages get wrong.

The numbers in expected.json are from R 4.2.2 with survival 3.5-3 (eps=1e-12, toler.chol=1e-13, robust=FALSE). R fails
on file 02, so its numbers are R's without the extreme row, which adds nothing at the optimum.
"""

import json
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))


def assert_matches(result, expected):
    for key in ("coef", "se"):
        assert result[key] == pytest.approx(expected[key], rel=1e-8, abs=1e-9)
    assert result["loglik"] == pytest.approx(expected["loglik"], abs=1e-8)
    assert result["concordance"] == pytest.approx(expected["concordance"], abs=1e-12)
    assert result["certificate"]["distance"] < 1e-8


@pytest.mark.parametrize("ties", ["breslow", "efron"])
@pytest.mark.parametrize("name", EXPECTED)
def test_case(cli, name, ties, block_size):
    case = EXPECTED[name]
    options = [word for option, column in case["options"].items() if column for word in (f"--{option}", column)]
    arguments = ["fit", CASES / name, "--time", "time", "--event", "event", "--ties", ties, "--json", *options]
    code, output, errors = cli(*arguments)
    message = errors.replace(str(CASES / name), "")
    assert code == (2 if case["expect"] == "refuse" else 0)
    assert (errors == "") == (case["expect"] == "fit")
    assert [word for word in case["must_mention"] if word not in message] == []
    if ties in case:
        assert_matches(json.loads(output or cli(*arguments, "--event-value", 2)[1]), case[ties])


def test_separation_gets_no_certificate_and_names_only_its_column(cli, block_size):
    result = json.loads(cli("fit", CASES / "04_separation.csv", "--time", "time", "--event", "event", "--json")[1])
    assert (result["diverging"], result["certificate"]["distance"]) == (["vaccinated"], None)

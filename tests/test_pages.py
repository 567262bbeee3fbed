"""The pages as a reader meets them. They are drawn from the first release's results, edited where need be."""

import base64
import copy
import csv
import io
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from coxcert.reports.pages import bound_figures, figures, formulas, graph
from coxcert.reports.pages.earlier import completed
from coxcert.reports.pages.findings import findings
from coxcert.reports.pages.render import render
from coxcert.reports.pages.summary import summary
from coxcert.theory.statements import STATEMENTS

pytestmark = pytest.mark.xdist_group("pages")
RELEASE = Path(__file__).parent / "released" / "139e3d6"
STORED = {
    command: json.loads((RELEASE / command / "results.json").read_text(encoding="utf-8"))
    for command in ("verify", "fit", "audit", "reproduce")
}
CUT_OFF = """[...document.querySelectorAll('math, svg')].filter(part => {
  const own = part.getBoundingClientRect();
  const room = (part.closest('.line > span, .claim') || document.body).getBoundingClientRect();
  return own.width && own.right > room.right + 2;
}).map(part => part.textContent)"""


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    for command, results in STORED.items():
        (folder / f"{command}.html").write_text(render(results), encoding="utf-8")
    return {command: folder / f"{command}.html" for command in STORED}


def edited(evidence):
    results = completed(copy.deepcopy(STORED["verify"]))
    for claim in results["claims"]:
        claim["evidence"] = evidence.get(claim["id"], claim["evidence"])
    return results


def sentences(results):
    return [str(finding) for finding in findings(results)]


def downloads(page):
    found = re.findall(r'download="([^"]+)"[^>]* href="data:[^"]*;base64,([^"]+)"', page)
    return {name: base64.b64decode(content).decode("utf-8-sig") for name, content in found}


@pytest.mark.parametrize("command", STORED)
def test_axe_finds_nothing_serious_and_nothing_is_cut_off(pages, open_page, command):
    page = open_page(pages[command], 390, check_access=True)
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    assert (page.evaluate("document.documentElement.scrollWidth"), page.evaluate(CUT_OFF)) == (390, [])
    # An A4 sheet within its margins.
    page.set_viewport_size({"width": 718, "height": 1000})
    page.emulate_media(media="print")
    assert (page.evaluate("document.documentElement.scrollWidth"), page.evaluate(CUT_OFF)) == (718, [])


@pytest.mark.parametrize("command", STORED)
def test_every_figure_and_table_can_be_saved(pages, command):
    page = pages[command].read_text(encoding="utf-8")
    assert page.count('.svg" aria-label') == page.count("<figure>") > 0
    assert page.count('.csv" aria-label') >= page.count("<table") > 0
    for name, content in downloads(page).items():
        if name.endswith(".svg"):
            assert ElementTree.fromstring(content).tag == "{http://www.w3.org/2000/svg}svg"
        else:
            assert len({len(row) for row in csv.reader(io.StringIO(content))}) == 1, name


def test_a_claims_figure_does_not_depend_on_those_before_it(monkeypatch):
    claims = [
        {"id": "toy", "operator": "<=", "points": points, "worst_point": None}
        for points in ([[1e-9, 1e-3], [5, 1e6]], [], [[2, 3], [2.5, 3.5]], [[0, 1e-40]])
    ]
    alone = []
    for claim in claims:
        monkeypatch.setattr(figures, "_SERIES", {})
        alone.append(bound_figures.sides_figure(claim))
    assert len(set(alone)) == len(claims)
    assert [bound_figures.sides_figure(claim) for claim in claims * 2] == alone * 2


def test_a_saved_table_has_plain_numbers_and_no_formula_for_a_spreadsheet():
    results = json.loads(json.dumps(STORED["fit"]).replace('"age"', '"=1+1"'))
    results["coef"]["=1+1"], results["se"]["=1+1"] = -1.25e-7, 4028.0
    row = next(csv.DictReader(io.StringIO(downloads(render(results))["coefficients.csv"])))
    assert (row["Covariate"], float(row["Coefficient"]), float(row["Standard error"])) == ("'=1+1", -1.25e-7, 4028)


def test_a_clean_run_has_six_findings_that_keep_the_paper_and_us_apart():
    found = sentences(edited({}))
    assert len(found) == 6
    assert found[0].startswith("Of the paper's 45 claims: 2 proved, 33 sampled, 10 simulated; of our 19 claims")
    # The ratios stored for that claim and for its sharp form are 0.399 and 0.996.
    assert "4.1/curvature, by a factor of 2.5" in found[2]


def test_bad_news_comes_first_and_a_refuted_bound_improves_nothing():
    results = edited({"4.1/curvature-sharp": "refuted", "B.4/gradient": "undecided"})
    found = sentences(results)
    assert found[0] == "Our 4.1/curvature-sharp is refuted; the paper's B.4/gradient is undecided."
    assert found[2].startswith("13 of the paper's bounds") and "4.1/curvature" not in found[2]
    assert not any("None refuted" in sentence for sentence in found)
    assert "our sharper form is refuted" in summary(results)


def test_the_findings_follow_the_numbers():
    results = edited({})
    results["comparison"]["figures"]["nwtco"]["groups"]["matches"] = False
    results["datasets"]["nwtco"]["map"]["cells"][0][0]["state"] = "fails"
    results["simulations"]["scheduled"]["curves"][0]["slope"] = [0.5, 0.4, 0.6]
    text = " ".join(sentences(results))
    assert [
        part for part in ("DIFFER from ours on NWTCO", "fail at 1 of the 180", "6 of 7 simulated") if part not in text
    ] == []


def test_the_summary_has_every_statement_and_each_claims_title_and_left_side():
    results = edited({})
    text = summary(results).partition("## The paper's numbered statements")[2]
    rows = [line[2:].split(" | ") for line in text.splitlines() if line.startswith("| ")]
    assert [row[0] for row in rows[2:] if row[0]][: len(STATEMENTS)] == list(STATEMENTS)
    assert {"|".join(row).count("|") for row in rows} == {6}
    stated = {row[2]: row[3] for row in rows}
    assert stated["The number of groups (B/group-count)"].startswith(r"$K \le ")
    assert [c["id"] for c in results["claims"] if not c["ours"] and f"({c['id']}) |" not in text] == []
    assert "falls each time the cohort grows fourfold" in text


def test_the_summary_names_the_headline_lemmas_with_their_own_evidence():
    text = summary(edited({"A/schur": "refuted"})).partition("## The paper's numbered statements")[0]
    assert re.findall(r"\| \[(.*?)\]\(index.html#claim-(.*?)\).*? \| (\w+)", text) == [
        ("The softplus secant", "A.3-secant", "proved"),
        ("The oscillation lemma", "B.2-reweighting", "sampled"),
        ("The Schur-complement Hessian", "A-schur", "refuted"),
        ("The minimiser distance", "4.1-distance", "sampled"),
    ]


def test_proofs_on_file_lead_and_are_counted_but_not_called_proved():
    results = edited({"B.4/gradient": "undecided"})
    for claim in results["claims"]:
        claim["formal"] = "on file" if claim["id"].startswith("B.4/") else "none"
    lead, remedy, own = sentences(results)[1].split(". ")
    assert lead.startswith("For 1 of the paper's 45 claims, and for 2 of our 19 claims, a proof in Coq is on file")
    assert "coxcert verify --proofs" in remedy and "proved" not in lead + remedy
    assert own.startswith("This run's own evidence, for the paper's 45 claims: 2 proved, 32 sampled")


def test_a_proof_of_less_than_the_paper_states_is_marked_in_its_row():
    results = edited({"3.3/rate": "proved"})
    next(claim for claim in results["claims"] if claim["id"] == "3.3/rate")["narrower"] = ["Finite laws."]
    assert "| Corollary 3.3 | proved (narrower scope) |" in summary(results)
    assert "| Lemma A.3 | proved |" in summary(results)


def test_the_graph_has_no_implied_edge_and_none_behind_a_box():
    claims = edited({})["claims"]
    edges, layout = graph.edges(claims), graph.layout(claims)
    assert [node["number"] for node in layout["nodes"]] == list(STATEMENTS)
    assert ("Lemma B.1", "Proposition B.2") in edges
    assert [(a, b) for a, b in edges if a in graph._reached(b, set(edges) - {(a, b)})] == []
    t = np.linspace(0, 1, 40)[:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    curves = [
        edge["curve"][start : start + 4] for edge in layout["edges"] for start in range(0, len(edge["curve"]) - 1, 3)
    ]
    points = np.vstack([weights @ curve for curve in curves])
    for node in layout["nodes"]:
        assert not (np.abs(points - node["at"]) < np.array(layout["node"]) / 2 - 1).all(axis=1).any(), node


def test_symbols_in_the_notes_are_typeset(pages):
    notes = pages["verify"].read_text(encoding="utf-8").partition('id="notes"')[2]
    assert "<i>V</i><sub>T</sub>" in notes
    assert re.findall(r"V_T|L_q", re.sub(r"<[^>]*>", " ", notes)) == []
    assert formulas.with_symbols("<a_b> x_train") == "&lt;<i>a</i><sub>b</sub>&gt; x_train"


def test_a_long_formula_is_cut_only_where_its_meaning_stays():
    latex = r"\|z^+ - z\| + \frac{a + b + c + d + e + f + g + h + i + j + k + l + m + n + o + p + q + r + s + t + u}{v}"
    cut = formulas.pieces(latex)
    assert cut[0].startswith(r"\|z^+") and r"\frac{1}{v}" in cut[2] and cut[3].startswith(r"\Big(a")
    assert cut[-1] == r"{}+ u\Big)"

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from markupsafe import Markup

ROOT = Path(__file__).parent.parent
SERIOUS = ("serious", "critical")


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs the command in this process, in a scratch folder; gives the exit code, standard output and error."""
    from coxcert.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["coxcert", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code or 0, *capsys.readouterr()

    return run


@pytest.fixture(params=[None, 3], ids=["whole", "tiny blocks"])
def block_size(request, monkeypatch):
    """The second run cuts every loop of the fit into blocks of three rows, so that small cases cross their edges."""
    from coxcert.solver.exact.passes import protocol
    from coxcert.solver.exact.passes.nested import careful, sweep
    from coxcert.solver.exact.rows import matrices
    from coxcert.solver.inference import concordance
    from coxcert.solver.numerics import arrays

    if request.param is not None:
        for module in (arrays, careful, concordance, protocol, matrices, sweep):
            monkeypatch.setattr(module, "block_rows", lambda columns: request.param)
        monkeypatch.setattr(matrices, "CACHED_CELLS", 0)
        monkeypatch.setattr(sweep, "DEATHS_AT_ONCE", request.param)


@pytest.fixture
def without_claim_figures(monkeypatch):
    """They take most of the time of the report's page, for a test that looks at another part of it."""
    monkeypatch.setattr("coxcert.reports.pages.bound_figures.sides_figure", lambda claim: Markup("<svg ></svg>"))


@pytest.fixture(scope="session")
def command():
    """Starts the command as a process of its own."""

    def start(*arguments, **options):
        environment = {**os.environ, "PYTHONPATH": str(ROOT)}
        line = [sys.executable, "-m", "coxcert", *map(str, arguments)]
        return subprocess.Popen(
            line, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
        )

    return start


@pytest.fixture(scope="session")
def compiled_files():
    return {}


@pytest.fixture(scope="module")
def compile_once(compiled_files):
    """Coq's work on a file is kept for as long as the file, and all that it requires, has the same text."""
    from coxcert.checks.proving.coq import Workshop

    compile_afresh = Workshop.run

    def run(shop, path, source):
        if shop._sources.get(path) != source:
            return compile_afresh(shop, path, source)
        texts = frozenset((own, shop._sources[own]) for own in shop._graph([path]))
        key, file = (path, texts), (shop._folder / path).with_suffix(".vo")
        if key not in compiled_files:
            result = compile_afresh(shop, path, source)
            if result[0] is not None:
                return result
            compiled_files[key] = result, file.read_bytes()
        result, compiled = compiled_files[key]
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(compiled)
        return result

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Workshop, "run", run)
        # Joined files could not be kept one by one.
        patch.setattr("coxcert.checks.proving.coq.JOINED", {})
        yield


@pytest.fixture(scope="session")
def open_page():
    """Opens a file in headless Chromium, and checks that it asks for nothing else and fits the window's width."""
    names = ("chromium", "chromium-browser", "google-chrome")
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("no Chromium on PATH; install it or set CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=program, args=flags)

        def visit(path, width=1280, height=800, check_access=False):
            page = browser.new_page(viewport={"width": width, "height": height})
            trouble = []
            page.on(
                "request",
                lambda request: request.url.startswith(("data:", path.as_uri())) or trouble.append(request.url),
            )
            page.on("console", lambda message: trouble.append(message.text))
            page.goto(path.as_uri())
            assert trouble == []
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.locator("script, merror").count() == 0
            if check_access:
                from axe_playwright_python.sync_playwright import Axe

                found = Axe().run(page).response["violations"]
                assert [(one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in SERIOUS] == []
            return page

        yield visit
        browser.close()

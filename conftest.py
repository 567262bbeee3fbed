"""The Hypothesis profiles, the length of a deep run, and the count of instances that each claim saw."""

import gc

from hypothesis import HealthCheck, settings

# The reference makes millions of small objects and few cycles; collecting as often as by default costs a tenth.
gc.set_threshold(50_000)

_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", max_examples=200, derandomize=True, **_common)
settings.register_profile("deep", max_examples=5000, derandomize=False, print_blob=True, **_common)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--minutes", type=float, default=10, help="How long --hypothesis-profile=deep fuzzes the claims.")


def pytest_collection_modifyitems(config, items):
    if config.getoption("hypothesis_profile") != "deep":
        items[:] = [item for item in items if getattr(item, "originalname", "") != "test_deep"]


def pytest_terminal_summary(terminalreporter):
    reports = [report for outcome in ("passed", "failed") for report in terminalreporter.stats.get(outcome, [])]
    lines = sorted(value for report in reports for name, value in report.user_properties if name == "claim")
    if lines:
        terminalreporter.section("claims")
        terminalreporter.write_line("\n".join(lines))

"""The command that lists the claims."""

from typing import Annotated, Any

import typer

from ..cohorts.support.errors import InputError, unknown_name
from . import terminal
from .common import AsJson, ClaimsFile


def claims(
    claim: Annotated[str | None, typer.Argument(metavar="[ID]", help="A claim, or part of an id such as B.4.")] = None,
    claims: ClaimsFile = None,
    quantities: Annotated[
        str | None, typer.Option(metavar="SETTING", help="List the quantities of a setting, such as law or cox.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the claims, or show one's statement, hypotheses and symbols.

    Example: coxcert claims B.4/gradient
    """
    from ..checks.catalogue import find_claim, matching, own_claims
    from ..reports.document import dumps
    from ..theory.claims import CLAIMS

    if quantities is not None:
        if claim is not None:
            raise InputError("Give an id or --quantities, not both.")
        _list_quantities(quantities, as_json)
        return
    own = own_claims(claims)
    among = CLAIMS | own
    if claim is None:
        listed = list((own or CLAIMS).values())
    else:
        listed = [] if claim in among else matching(claim, among)
        if not listed:
            described = _described(find_claim(claim, among))
            print(dumps(described)) if as_json else _show(described)
            return
    if as_json:
        print(dumps({"claims": [_described(one) for one in listed]}))
    else:
        rows = ((one.id, one.number + (", ours" if one.ours else ""), one.title) for one in listed)
        terminal.table(("id", "statement", "about"), rows, left=3)
        terminal.say(f"\nFor one in full: coxcert claims {listed[0].id}" + (f" --claims {claims}" if own else ""))


def _symbol(symbol: Any) -> dict[str, str | None]:
    from ..theory.quantities import DEFINITIONS, GLOSSARY

    definition = str(DEFINITIONS[symbol]) if symbol in DEFINITIONS else None
    meaning = getattr(GLOSSARY.get(symbol, symbol), "meaning", "a variable")
    return {"name": symbol.name, "meaning": meaning, "definition": definition}


def _described(claim: Any) -> dict[str, Any]:
    from ..checks.attacking.bounds import known_symbols
    from ..theory.printing import plain, symbols_of

    used, variables = symbols_of(claim), {entry.variable for entry in claim.domain}
    return {
        **{name: getattr(claim, name) for name in ("id", "number", "title", "setting", "ours", "yours", "rests_on")},
        "statement": plain(claim.statement),
        "also": [plain(conclusion) for conclusion in claim.also],
        "domain": [f"{lower} < {variable} < {upper}" for variable, lower, upper in claim.domain],
        "hypotheses": {name: plain(condition) for name, condition in claim.hypotheses.items()},
        "symbols": [_symbol(symbol) for symbol in used if symbol not in variables],
        "other_symbols": [name for name, symbol in known_symbols(claim).items() if symbol not in used],
    }


def _say_symbols(symbols: list[dict[str, Any]]) -> None:
    rows = ((s["name"], s["meaning"] + (f": {s['definition']}" if s["definition"] else "")) for s in symbols)
    terminal.table(("symbol", "meaning"), rows, left=2)


def _show(claim: dict[str, Any]) -> None:
    terminal.say(f"{claim['id']} ({claim['number']}{', ours' if claim['ours'] else ''}): {claim['title']}\n")
    terminal.say(f"  {claim['statement']}")
    for conclusion in claim["also"]:
        terminal.say(f"  and {conclusion}")
    for interval in claim["domain"]:
        terminal.say(f"  for {interval}")
    for name, condition in claim["hypotheses"].items():
        terminal.say(f"  if {condition}  ({name})")
    if claim["symbols"]:
        terminal.say()
        _say_symbols(claim["symbols"])
    if claim["other_symbols"]:
        terminal.say(f"\nA bound for coxcert probe may also use: {', '.join(claim['other_symbols'])}.")
    if claim["rests_on"]:
        terminal.say(f"It rests on: {', '.join(claim['rests_on'])}.")


def _list_quantities(setting: str, as_json: bool) -> None:
    from ..checks.own_claims import SETTINGS
    from ..reports.document import dumps
    from ..theory.expressions import quantity_names
    from ..theory.quantities import DEFINITIONS
    from ..theory.reference.measure import quantities_of

    if setting not in (settings := [name for name in SETTINGS if name != "scalar"]):
        raise unknown_name("setting with quantities called", setting, settings)
    measured = quantities_of(setting)
    names = {symbol.name for symbol in measured}
    symbols = [_symbol(s) for s in (*measured, *(s for s in DEFINITIONS if quantity_names(s) <= names))]
    print(dumps({"quantities": symbols})) if as_json else _say_symbols(symbols)

"""The addresses of the desk's pages."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from robot.terms import calls

_PAGES = {"preview": "results", "awards": "results", "opening": "rules", "changes": "rules"}


def desk_url(base: str, page: str = "", **query: object) -> str:
    return page_url(f"{base}/desk", page, **query)


def page_url(folder: str, page: str = "", **query: object) -> str:
    given = urlencode({name: value for name, value in query.items() if value not in ("", None)})
    return f"{folder}{'/' * bool(page)}{page}{'?' * bool(given)}{given}"


def page_about(base: str, kind: str, contest: str, context: Mapping[str, Any]) -> str:
    """The address of the desk's page on which a letter to the committee is acted on."""
    if kind == "appeal":
        return desk_url(base, "entry", contest=contest, call=context["appeal"].station)
    if call := context.get("call") or context.get("a", {}).get("call"):
        return desk_url(base, "entry", contest=contest, call=calls.station(call))
    if kind == "command" or context.get("what") == "correction":
        return desk_url(base, "history", contest=contest)
    return desk_url(base, _PAGES.get(kind, ""), contest=contest)

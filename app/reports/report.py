"""Views as HTML: a whole study as one self-contained file, or one answer for the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from app import __version__, progress
from app.reports import words
from app.reports.views import View

_MOST_CHARTS = 200


@dataclass(frozen=True)
class Contents:
    title: str
    description: str
    notes: Sequence[str]
    views: Sequence[View]


def render(contents: Contents) -> str:
    charts = [
        view.charts[index]
        for view in contents.views
        for part in view.layout.parts
        for index in view.charts_of(part)
    ]
    drawings = {id(chart): _drawn(chart) for chart in progress.tracked(charts[:_MOST_CHARTS])}
    template = _templates().get_template("reports/report.html")
    return template.render(
        contents=contents,
        drawing=lambda chart: drawings.get(id(chart)),
        version=__version__,
        today=datetime.now(UTC).date(),
    )


def render_card(view: View) -> str:
    """The page draws its charts, and brings its buttons to life."""
    return _templates().get_template("reports/card.html").render(view=view, drawing=None)


def _drawn(chart: dict[str, Any]) -> Markup | None:
    """Vega escapes the text in its SVG; the report's content policy forbids scripts besides."""
    import vl_convert  # slow to load, and only reports need it

    try:
        untitled = {key: value for key, value in chart["spec"].items() if key != "title"}
        return Markup(vl_convert.vegalite_to_svg(untitled, allowed_base_urls=[]))
    except (ValueError, TypeError):
        return None


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("app", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"plain": words.plain, "heading": words.heading}
    templates.globals["simulators"] = words.SIMULATORS
    return templates

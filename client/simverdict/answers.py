"""The service's JSON as objects, and how an answer shows itself."""

import html
import importlib
import sys
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from simverdict.types import Caveat, Chart

DOUBT = "Do not rely on this yet"
_COLOURS = {"doubt": "#d32f2f", "caution": "#b26a00"}
_VEGA_LITE = ("application/vnd.vegalite.v5+json", "application/vnd.vegalite.v6+json")


def in_notebook() -> bool:
    return "ipykernel" in sys.modules


def _printable(text: str) -> str:
    """Output on Windows is often in cp1252, which lacks most names and even the minus sign."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    if not "−".encode(encoding, "ignore"):
        text = text.replace("−", "-")
    return text.encode(encoding, "backslashreplace").decode(encoding)


class Record(Mapping[str, Any]):
    """A JSON object, read as `record.name` or `record["name"]`. Unknown fields are kept."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        vars(self).update({k: v if k == "spec" else _wrapped(v) for k, v in fields.items()})

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))

    def __repr__(self) -> str:
        return _printable(repr(vars(self)))

    def to_dict(self) -> dict[str, Any]:
        """As plain dicts and lists."""
        return {name: _unwrapped(value) for name, value in vars(self).items()}


def _wrapped(value: Any) -> Any:
    if isinstance(value, list):
        return [_wrapped(each) for each in value]
    return Record(value) if isinstance(value, dict) else value


def _unwrapped(value: Any) -> Any:
    if isinstance(value, list):
        return [_unwrapped(each) for each in value]
    return value.to_dict() if isinstance(value, Record) else value


class Answer(Record):
    """An analysis's answer. It prints as its summary and warnings."""

    __slots__ = ("_request",)
    _request: dict[str, Any]  # as sent, so that `propagate` can fit the same data again

    summary: str
    warnings: "list[Caveat]"
    charts: "list[Chart] | None"

    def __repr__(self) -> str:
        banner = ["*** NOT TRUSTED ***"] if self.get("trusted") is False else []
        warnings = [f"  {severity}: {message}" for severity, message in self._warnings()]
        return _printable("\n".join([*banner, self.summary, *warnings]))

    def _warnings(self) -> list[tuple[str, str]]:
        return [(each.get("severity") or "warning", each.message) for each in self.warnings]

    def _repr_html_(self) -> str:
        text = f"<p>{html.escape(self.summary)}</p>" + "".join(
            f'<p><b style="color:{_COLOURS.get(severity, "inherit")}">{html.escape(severity)}:</b> '
            f"{html.escape(message)}</p>"
            for severity, message in self._warnings()
        )
        if self.get("trusted") is False:
            frame = f"border:3px solid {_COLOURS['doubt']};padding:0 1em"
            text = f'<div style="{frame}"><h3>NOT TRUSTED</h3>{text}</div>'
        return f'<div class="tex2jax_ignore mathjax_ignore">{text}</div>'  # $5 to $9 is no formula

    def _ipython_display_(self) -> None:
        """A notebook shows one form of each output, so the text and each chart go separately."""
        display = importlib.import_module("IPython.display").display
        display({"text/plain": repr(self), "text/html": self._repr_html_()}, raw=True)
        for chart in self.charts or []:
            display({"text/plain": chart.title, **dict.fromkeys(_VEGA_LITE, chart.spec)}, raw=True)

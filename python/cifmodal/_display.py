"""HTML for notebooks. All text is escaped here."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from html import escape

# Jupyter would typeset what stands between two `$`, with which CIF escapes keywords.
_NO_MATH = 'class="tex2jax_ignore mathjax_ignore"'


def as_text(value: object) -> str:
    """As `str`, which refuses a number of over 4,300 digits. `None` is empty."""
    return "" if value is None else str(Decimal(value) if type(value) is int else value)


def block(text: str) -> str:
    return f"<pre {_NO_MATH}>{escape(text)}</pre>"


def table(caption: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        style = 'style="text-align: left; white-space: pre-wrap"'
        return "<tr>" + "".join(f"<{tag} {style}>{escape(as_text(cell))}</{tag}>" for cell in cells) + "</tr>"

    head, body = row("th", headings), "".join(row("td", cells) for cells in rows)
    return f"<table {_NO_MATH}><caption>{escape(caption)}</caption><thead>{head}</thead><tbody>{body}</tbody></table>"


def figure(html: str) -> str:
    """For HTML that the library has escaped."""
    return f"<div {_NO_MATH}>{html}</div>"

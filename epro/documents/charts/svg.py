"""Writing SVG. It is styled by attributes, which a strict content security policy allows and WeasyPrint reads."""

from collections.abc import Iterable
from html import escape

from django.utils.safestring import SafeString

INK, MUTED, RULE, PAPER = "#17272e", "#4a5c64", "#c5d1d5", "#fff"
DANGER = "#ad2218"
FONT_SIZE = 13
# Text cannot be measured without its font; this is a generous average.
CHARACTER = 7


def number(value: float) -> str:
    """The number is never localised: a decimal comma would split a coordinate in two."""
    return f"{value:.2f}".rstrip("0").rstrip(".")


def element(name: str, *children: str, **attributes: str | float) -> SafeString:
    """Values and children are escaped, but for children that are elements. `format_html` is too slow."""
    pairs = "".join(
        f' {key.replace("_", "-")}="{escape(value) if isinstance(value, str) else number(value)}"'
        for key, value in attributes.items()
    )
    return SafeString(f"<{name}{pairs}>{joined(children)}</{name}>")


def joined(children: Iterable[str]) -> SafeString:
    return SafeString("".join(child if isinstance(child, SafeString) else escape(child) for child in children))


def text(content: str, x: float, y: float, anchor: str = "start", **attributes: str | float) -> SafeString:
    """A line of text, centred vertically on `y`."""
    return element("text", content, x=x, y=y + FONT_SIZE * 0.35, text_anchor=anchor, **attributes)


def path(*corners: tuple[float, float], **attributes: str | float) -> SafeString:
    return element("path", d="M" + "L".join(f"{number(x)} {number(y)}" for x, y in corners), **attributes)


def image(children: Iterable[str], *, title: str, description: str, width: float, height: float) -> SafeString:
    return element(
        "svg",
        element("title", title),
        element("desc", description),
        *children,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {number(width)} {number(height)}",
        role="img",
        direction="ltr",
        font_family="system-ui, Noto Sans, sans-serif",
        font_size=FONT_SIZE,
        fill=MUTED,
    )

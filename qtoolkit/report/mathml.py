"""LaTeX as MathML, which browsers draw with no script and no download."""

import html
from collections.abc import Iterator
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

_GROUPS = {"math", "mrow", "mstyle", "mtable", "mtr", "mtd"}
_BREAK_BEFORE = {"+", "−", "⊗"}
_OPENING = {"(", "["}
_TIGHT = {*_OPENING, ")", "]", "|", "⟩", "⟨"}


def typeset(latex: str) -> Markup:
    """Set a sum with each term as a formula of its own, since browsers never wrap a formula."""
    root = convert_to_element(latex)
    for element in root.iter():
        # The converter's own serialiser would let a < in a register's name through as markup.
        element.text = html.unescape(element.text or "")
        if element.text in _TIGHT:
            element.attrib = {"stretchy": "false", "lspace": "0", "rspace": "0"}
    terms: list[Element] = []
    previous = None
    for part in _parts(root):
        if part.tag == "br":
            terms.append(part)
            continue
        joins = part.text in _BREAK_BEFORE and previous not in (None, *_OPENING)
        if part.text in _BREAK_BEFORE:
            part.attrib = {"form": "infix" if joins else "prefix"}
        if joins or not terms or terms[-1].tag == "br":
            terms.append(Element("math"))
        terms[-1].append(part)
        previous = part.text
    return Markup("<wbr>".join(tostring(t, encoding="unicode", method="html") for t in terms))


def _parts(element: Element) -> Iterator[Element]:
    """Yield what stands on the main line, with a line break between the rows of a table."""
    for place, child in enumerate(element):
        if child.tag == "mtr" and place:
            yield Element("br")
        yield from _parts(child) if child.tag in _GROUPS else [child]

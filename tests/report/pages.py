"""Reads HTML as a browser would: its tags, its text, its tables and its pictures."""

import base64
from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self.tables, self._cell = [], "", [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "table":
            self.tables.append([[]])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("caption", "th", "td"):
            self._cell = ""

    def handle_endtag(self, tag):
        if tag in ("caption", "th", "td"):
            self.tables[-1][-1].append(self._cell)
            self._cell = None

    def handle_data(self, data):
        data = data.replace("\xa0", " ")
        self.text += data
        if self._cell is not None:
            self._cell += data

    def table(self, caption):
        """The rows of the first table whose caption starts so, each by its headings."""
        _, headings, *rows = next(t for t in self.tables if t[0][0].startswith(caption))
        headings = [f"{h} 2" if h in headings[:i] else h for i, h in enumerate(headings)]
        return [dict(zip(headings, row, strict=True)) for row in rows]

    def extreme(self, caption, quantity):
        return next(row for row in self.table(caption) if row["Quantity"].startswith(quantity))

    @property
    def pictures(self):
        images = (attributes for tag, attributes in self.tags if tag == "img")
        return {i["alt"]: base64.b64decode(i["src"].partition(",")[2]) for i in images}


def beam(**changes):
    """Simply supported over 8 m, with EI = 1e6 and a weight of 10 a metre."""
    return {
        "title": "Beam",
        "frame": "plane",
        "shear": False,
        "materials": {"concrete": {"E": 3e7, "weight": 25, "alpha": 1e-5}},
        "sections": {"web": {"material": "concrete", "shape": "rectangle", "b": 0.4, "h": 1}},
        "nodes": {"a": [0, 0, 0], "b": [8, 0, 0]},
        "members": {"span": {"nodes": ["a", "b"], "section": "web"}},
        "supports": {"a": "pinned", "b": "roller"},
        "loads": {"dead": [{"self_weight": 1}]},
    } | changes

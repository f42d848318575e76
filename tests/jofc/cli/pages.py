import json
from html.parser import HTMLParser
from pathlib import Path


class Page(HTMLParser):
    """A report without a browser: its tags, its text, and the data that its scripts draw."""

    def __init__(self, folder):
        super().__init__()
        self.tags, self.attributes, self.text, self._blocks, self._open = [], set(), "", [], None
        self.feed(Path(folder, "report.html").read_text(encoding="utf-8"))
        *self.charts, self.data = map(json.loads, self._blocks)
        self.columns = {column["name"]: column["values"] for column in self.data["columns"]}

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attributes)
        self._open = dict(attributes).get("type", "code") if tag in ("script", "style") else None

    def handle_endtag(self, tag):
        self._open = None

    def handle_data(self, data):
        if self._open == "application/json":
            self._blocks.append(data)
        elif self._open is None:
            self.text += data

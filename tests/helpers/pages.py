"""A report as its elements, its text and the rows of its tables."""

from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.rows, self._texts = [], [], []
        self.feed(html)
        self.text = " ".join(self._texts)

    def handle_starttag(self, name, attributes):
        self.elements.append((name, dict(attributes)))
        if name == "tr":
            self.rows.append([])

    def handle_data(self, text):
        if self.elements and self.elements[-1][0] not in ("style", "script"):
            self._texts.append(text)
            if self.elements[-1][0] == "td":
                self.rows[-1].append(text)

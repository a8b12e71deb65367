"""What a browser would send of a page's form."""

from html.parser import HTMLParser


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.open = {}, None

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        if tag in ("select", "textarea"):
            self.open = tag, given["name"]
        elif tag == "option" and self.open and ("selected" in given or self.open[1] not in self.values):
            self.values[self.open[1]] = given["value"]
        elif tag == "input" and given.get("type") == "checkbox":
            self.values |= {given["name"]: given.get("value", "on")} if "checked" in given else {}
        elif tag == "input" and given.get("type") != "file":
            self.values[given["name"]] = given.get("value", "")

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.values[self.open[1]] = data

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open = None


def fields_of(html):
    parser = _Fields()
    parser.feed(html)
    return parser.values

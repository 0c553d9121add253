"""Following every link of the pages, and reading their forms."""

import re
from collections import Counter, deque
from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urljoin, urlsplit

_CHOOSING_A_PAGE = ("kind", "section", "of", "format", "holding", "role")


@dataclass
class PageForm:
    method: str
    action: str
    fields: dict = field(default_factory=dict)
    buttons: list = field(default_factory=list)
    files: list = field(default_factory=list)


class Page(HTMLParser):
    def __init__(self, url, html):
        super().__init__()
        self.url, self.links, self.forms, self.attributes, self.shown = url, [], [], set(), []
        self._form = self._open = None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.attributes |= given.keys()
        self.shown += filter(None, given.values())
        self.links += [urljoin(self.url, given[key]) for key in ("href", "hx-get", "src") if given.get(key)]
        name = given.get("name")
        if tag == "form":
            action = urljoin(self.url, given.get("action") or given.get("hx-post") or "")
            self._form = PageForm(given.get("method", "post" if "hx-post" in given else "get"), action)
            self.forms.append(self._form)
        elif self._form is None:
            return
        elif tag == "option" and self._open and ("selected" in given or self._open not in self._form.fields):
            self._form.fields[self._open] = given.get("value", "")
        elif name and tag in ("select", "textarea"):
            self._open = name
        elif name and tag == "button":
            self._form.buttons.append({name: given.get("value", "")})
        elif name and given.get("type") == "file":
            self._form.files.append(name)
        elif name and tag == "input":
            is_off = given.get("type") in ("radio", "checkbox") and "checked" not in given
            if not (is_off and name in self._form.fields):
                self._form.fields[name] = "" if is_off else given.get("value") or ""

    def handle_data(self, text):
        self.shown.append(text)
        if self._form and self._open and self.lasttag == "textarea":
            self._form.fields[self._open] = text.strip()

    def handle_endtag(self, tag):
        if tag == "textarea" and self._form and self._open:
            self._form.fields.setdefault(self._open, "")
        if tag in ("select", "textarea"):
            self._open = None
        if tag == "form":
            self._form = None


def shape_of(url):
    """The same for one page about two elements."""
    parts = urlsplit(url)
    query = [(key, value if key in _CHOOSING_A_PAGE else "") for key, value in parse_qsl(parts.query)]
    return re.sub(r"/library/[0-9a-f-]{36}", "/library/*", parts.path), frozenset(query)


def crawl(client, starts, *, each, shape=shape_of):
    """Yields the address, answer and page (if it is HTML) of up to `each` pages of a shape."""
    waiting, seen, counts = deque(starts), set(), Counter()
    while waiting:
        url = waiting.popleft().partition("#")[0]
        is_ours = url.startswith("/") and not url.startswith(
            ("/static/", "/examples/", "/docs", "/api/v1/docs")
        )
        if not is_ours or url in seen or counts[shape(url)] >= each:
            continue
        seen.add(url)
        counts[shape(url)] += 1
        response = client.get(url)
        is_html = response.headers.get("content-type", "").startswith("text/html")
        page = Page(response.url.raw_path.decode(), response.text) if is_html else None
        waiting += page.links if page else ()
        yield url, response, page

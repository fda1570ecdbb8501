"""A visitor of the page who, like a browser, can only send the forms that it was shown."""

import io
import re
from html.parser import HTMLParser
from pathlib import Path

from jinja2 import MemcachedBytecodeCache
from werkzeug.datastructures import MultiDict

import hrlq_sat
from hrlq_sat.web.app import create_app
from hrlq_sat.web.folder import Folder
from hrlq_sat.web.session import Session
from tests.engines.crowded import crowded_market

EXAMPLES = Path(__file__).parents[2] / "examples"
TOKEN, PORT = "secret", 8123
BASE = f"http://127.0.0.1:{PORT}"
TINY = {
    "choices.csv": "Name,First choice,Second choice\nAna,North,East\nBo,North,East\nCy,North,\n",
    "quotas.csv": "Project,Minimum,Maximum\nNorth,1,2\nEast,1,2\n",
    "marks.csv": "Name,Mark\nAna,90\nBo,70\nCy,80\n",
}
ENDLESS = 'instance = "market.json"\nengine = "sat"\n'


def prepare_an_endless_search(folder):
    hrlq_sat.save(crowded_market(1, 400, 20), folder / "market.json")
    (folder / "allocation.toml").write_text(ENDLESS)


class Compiled(dict):
    """Templates, so that each is compiled once for all the tests."""

    set = dict.__setitem__


COMPILED = MemcachedBytecodeCache(Compiled())


class Page(HTMLParser):
    """Its text, the names of its elements, and each button with what its form would send."""

    def __init__(self, response):
        super().__init__()
        self.status, self.headers, self.data = response.status_code, response.headers, response.data
        self.buttons, self.tags, self._texts = [], set(), []
        self._form = self._button = self._select = self._area = None
        if response.mimetype == "text/html" and "Content-Disposition" not in self.headers:
            self.feed(response.text)
        self.text = " ".join(" ".join(self._texts).split())

    def handle_starttag(self, tag, attrs):
        own = dict(attrs)
        self.tags.add(tag)
        self.revision = own.get("data-revision") or getattr(self, "revision", None)
        is_sent = own.get("type") not in ("checkbox", "radio", "file") or "checked" in own
        if tag == "form":
            self._form = {"action": own["action"], "fields": []}
        elif tag == "input" and is_sent:
            self._form["fields"].append([own["name"], own.get("value", "on" * ("checked" in own))])
        elif tag in ("select", "textarea"):
            self._form["fields"].append(field := [own["name"], None if tag == "select" else ""])
            self._select, self._area = (field, None) if tag == "select" else (None, field)
        elif tag == "option" and self._select and (self._select[1] is None or "selected" in own):
            self._select[1] = own["value"]
        elif tag == "button":
            self.buttons.append(self._form | own | {"label": ""})
            self._button = self.buttons[-1]

    def handle_endtag(self, tag):
        self._button = None if tag == "button" else self._button
        if tag in ("select", "textarea"):
            self._select = self._area = None

    def handle_data(self, data):
        self._texts.append(data)
        if self._button:
            self._button["label"] += re.sub(r"\s+", " ", data)
        if self._area:
            self._area[1] += data


class Visitor:
    def __init__(self, folder, session=None):
        self.folder, self.session = folder, session or Session(Folder(folder))
        app = create_app(self.session, TOKEN, PORT)
        app.jinja_env.bytecode_cache = COMPILED
        self.client = app.test_client()

    def open(self, path=""):
        return self._show(self.client.get(f"{BASE}/{TOKEN}/{path}", follow_redirects=True))

    def post(self, path, **fields):
        """With the revision of the page that is shown."""
        return self._send(f"/{TOKEN}/{path}", {"revision": self.page.revision} | fields)

    def drop(self, files):
        self.open("tables")
        data = (text.encode() if isinstance(text, str) else text for text in files.values())
        return self.post("tables/add", files=[*zip(map(io.BytesIO, data), files, strict=True)])

    def press(self, label, waits=True, **typed):
        """The first button whose label has this text. It waits for any search to end."""
        found = [button for button in self.page.buttons if label in button["label"]]
        assert found, self.page.text
        button = found[0]
        fields = MultiDict([tuple(field) for field in button["fields"]])
        for name, value in ({button["name"]: button["value"]} if "name" in button else {}).items():
            fields.add(name, value)
        for name, value in typed.items():
            fields.setlist(name, value if isinstance(value, list) else [value])
        page = self._send(button.get("formaction", button["action"]), fields)
        if waits and "Stop, and keep" in page.text:
            self.session.wait()
            return self.open("review")
        return page

    def allocate(self, **typed):
        self.open("allocate")
        return self.press("Allocate", **typed)

    @property
    def settings(self):
        return (self.folder / "allocation.toml").read_text()

    def _send(self, path, data):
        headers = {"Origin": BASE}
        sent = self.client.post(BASE + path, data=data, headers=headers, follow_redirects=True)
        return self._show(sent)

    def _show(self, response):
        page = Page(response)
        assert page.status != 500, page.text
        if "Content-Disposition" not in page.headers:
            self.page = page
        return page

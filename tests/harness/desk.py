"""A member at the desk: plain HTTP, with forms filled in as a browser would."""

import http.client
import re
from collections import defaultdict
from html.parser import HTMLParser
from typing import NamedTuple
from urllib.parse import urlsplit

from tests.harness.club import only
from tests.harness.logs import CHAIR


class Form(NamedTuple):
    action: str
    fields: dict[str, str]
    buttons: list[str]


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.status, self.headers, self.data = response.status, response.headers, response.read()
        self.links, self.invalid, self._texts, self._buttons = [], [], [], []
        self._actions, self._fields = {}, defaultdict(dict)  # by the form's id
        self._form = self._in = None
        self.html = self.data.decode(errors="replace")
        if "html" in self.headers.get("Content-Type", ""):
            self.feed(self.html)
        self.text = " ".join("".join(self._texts).split())

    def handle_starttag(self, tag, attributes):
        given = {"form": self._form, **dict(attributes)}
        fields = self._fields[given["form"]]
        self._texts.append(" " * (tag not in ("b", "mark", "a")))
        if "aria-invalid" in given:
            self.invalid.append(given["name"])
        if tag == "form":
            self._form = given.get("id", len(self._actions))
            self._actions[self._form] = given["action"]
        elif tag == "a":
            self.links.append(given["href"])
        elif tag == "input" and "checked" in given:
            fields[given["name"]] = "on"
        elif tag == "input" and given.get("type") not in ("file", "checkbox"):
            fields[given["name"]] = given.get("value") or ""
        elif tag in ("textarea", "select", "button"):
            self._in = tag, given
        elif tag == "option" and ("selected" in given or self._in[1]["name"] not in fields):
            fields[self._in[1]["name"]] = given["value"]

    def handle_endtag(self, tag):
        self._in = None if self._in and tag == self._in[0] else self._in
        self._form = None if tag == "form" else self._form

    def handle_data(self, data):
        self._texts.append(data)
        tag, given = self._in or ("", {})
        if tag == "button":
            self._buttons.append((data.strip(), given))
        elif tag == "textarea":
            self._fields[given["form"]][given.get("name")] = data.removeprefix("\n")

    @property
    def forms(self):
        """What each button would send."""
        return [self._sent_by(label, given) for label, given in self._buttons]

    def _sent_by(self, label, given):
        own = {given["name"]: given["value"]} if "name" in given else {}
        action = given.get("formaction", self._actions[given["form"]])
        return Form(action, self._fields[given["form"]] | own, [label])

    def form(self, button):
        found = [form for form in self.forms if button in form.buttons]
        assert found, self.text
        return found[0]

    def __getitem__(self, name):
        """What stands in a field of the form that is typed in."""
        return self._fields["typed"][name]


def link_in(letter):
    return re.search(r"http\S+/desk\S*", letter.text)[0]


class Member:
    def __init__(self, port, club=None):
        self.port, self.club, self.cookie = port, club, ""

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)

    def request(self, url, fields=None, file=None, follow=True, **headers):
        parts, body = urlsplit(url), None
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        if fields is not None:
            part = '--b0undary\r\nContent-Disposition: form-data; name="{}"{}\r\n\r\n'
            body = "".join(f"{part.format(n, '')}{v}\r\n" for n, v in fields.items()).encode()
            files = {"file": file} if isinstance(file, tuple) else file or {}
            for field, chosen in files.items():
                for name, data in chosen if isinstance(chosen, list) else [chosen]:
                    body += part.format(field, f'; filename="{name}"').encode() + data + b"\r\n"
            body += b"--b0undary--\r\n"
            headers["Content-Type"] = "multipart/form-data; boundary=b0undary"
        connection = self.connect()
        path = f"{parts.path}?{parts.query}".rstrip("?")
        connection.request(
            "POST" if body else "GET", path, body, {"Cookie": self.cookie, **headers}
        )
        page = Page(connection.getresponse())
        connection.close()
        cookie = page.headers.get("Set-Cookie", "").partition(";")[0]
        if cookie.startswith("desk="):
            self.cookie = cookie
        elif cookie:
            self.cookie += f"; {cookie}"
        return self.request(page.headers["Location"]) if follow and page.status == 303 else page

    def get(self, page=""):
        return self.request(f"/desk{'/' * bool(page)}{page}")

    def press(self, page, button, file=None, **typed):
        form = page.form(button)
        typed = {name.replace("__", "-"): value for name, value in typed.items()}
        return self.request(form.action, form.fields | typed, file)

    def save(self, page, file=None, **typed):
        """A form that changes a contest file: its preview, and then the deed."""
        shown = self.press(page, "Show what would happen", file, **typed)
        return self.press(shown, "Confirm") if "gist" in shown.html else shown

    def use(self, link):
        return self.press(self.request(link), "Open the desk")

    def sign_in(self, address=CHAIR):
        self.request("/desk", {"email": address})
        self.use(link_in(only(self.club.run(), "sign-in", address)))
        return self

    def propose(self, verb, file=None, **typed):
        blank = self.get(f"decide?verb={verb}")
        return self.press(blank, "Show what would happen", file, **typed)

    def decide(self, verb, file=None, **typed):
        return self.press(self.propose(verb, file, **typed), "Confirm")

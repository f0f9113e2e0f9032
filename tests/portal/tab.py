"""A browser tab without JavaScript or cookies: it posts the form that it was last shown, however old."""

import re
from html.parser import HTMLParser
from types import SimpleNamespace

from django.test import Client

from epro.studies.participants.links import link_path


class Tab(HTMLParser):
    def __init__(self, url, client=None):
        super().__init__()
        self.client = client
        self.get(url)

    @classmethod
    def started(cls, participant):
        return cls(link_path(participant)).forward()

    def get(self, url):
        return self._show(url, self._client().get(url, follow=True))

    def forward(self, **answers):
        return self.post(answers)

    def back(self, **answers):
        return self.post(answers | {".go": "back"})

    def post(self, data):
        return self._show(self.action, self._client().post(self.action, self.values | data, follow=True))

    def autosave(self, **data):
        """Posts as the page's script does, and returns its reply without showing it."""
        data = self.values | data | {".go": "stay"}
        return self._client().post(self.action, data, headers={"X-Enhanced": "1"}).json()

    def ahead(self, **data):
        """Saves as the script does, and returns the address of the page that came with the reply, if one did."""
        return self.autosave(**data | {".ahead": "1"}).get("next", {}).get("location")

    def turn_to(self, ahead):
        """Shows the page that came with a reply."""
        return self._show(ahead["location"], SimpleNamespace(content=ahead["page"].encode(), redirect_chain=[]))

    def answer(self, answers, until=None):
        """Goes on to the review or to the item `until`, leaving out what `answers` lacks. Returns the items put."""
        asked = []
        while "/question/" in self.url and until not in self.items:
            assert self.reply.status_code == 200, self.text
            assert not set(self.items) & set(asked), self.text
            asked += self.items
            self.forward(**{item: answers[item] for item in self.items if item in answers})
            if "notice=blank" in self.url:
                self.forward()
        return asked

    def change(self, item):
        return self.get(next(link for link in self.links if f"id={item}&then=review" in link))

    def _client(self):
        return self.client or Client(enforce_csrf_checks=True)

    def _show(self, url, reply):
        self.reply, self.html = reply, reply.content.decode()
        self.url = self.action = reply.redirect_chain[-1][0] if reply.redirect_chain else url
        self.values, self.items, self.links, self._words, self._textarea = {}, [], [], [], None
        self.feed(self.html[self.html.index("<main") : self.html.index("</main>")])
        self.text = re.sub(r"\s+", " ", "".join(self._words))
        return self

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "a":
            self.links.append(attrs["href"])
        elif tag == "form":
            self.action = attrs.get("action", self.url)
        elif tag in ("input", "textarea"):
            name = attrs["name"]
            self._textarea = name if tag == "textarea" else None
            if attrs.get("type") != "hidden" and name not in self.items:
                self.items.append(name)
            if tag == "input" and (attrs["type"] not in ("radio", "checkbox") or "checked" in attrs):
                self.values.setdefault(name, []).append(attrs.get("value", "on" if "checked" in attrs else ""))

    def handle_data(self, data):
        if self._textarea:
            self.values[self._textarea], self._textarea = [data.removeprefix("\n")], None
        self._words.append(data)

"""A stand-in for a browser tab: it keeps a page's components and calls their callbacks over HTTP.

It draws nothing, so that a test can try every control quickly and a benchmark can be many people.
"""

import json
import re
from urllib.parse import urlsplit

import requests

CALLBACKS = "/_dash-update-component"


class Visitor:
    """Someone with a cookie jar, and perhaps a token."""

    def __init__(self, address, token=None):
        self.address, self.token = address, token
        self.http = requests.Session()
        self.http.trust_env = False

    def send(self, method, path, headers=None, **options):
        shown = {"X-CSRFToken": self.http.cookies.get("_csrf_token")}
        if self.token and path.startswith("/api/"):
            shown["Authorization"] = f"Bearer {self.token}"
        options |= {"headers": shown | (headers or {}), "allow_redirects": False, "timeout": 60}
        return self.http.request(method, self.address + path, **options)

    def sign_in(self, name, password, path="/sign-in"):
        token = re.search(r'name="csrf_token" value="(.+?)"', self.send("GET", path).text)[1]
        form = {"name": name, "password": password, "csrf_token": token}
        answer = self.send("POST", path, data=form)
        self.send("GET", "/")
        return answer


class Tab:
    def __init__(self, visitor):
        self.visitor, self.sent = visitor, []
        listed = visitor.send("GET", "/_dash-dependencies").json()
        self.callbacks = [entry for entry in listed if not entry["clientside_function"]]
        self._root = visitor.send("GET", "/_dash-layout").json()
        self.parts = dict(_parts(self._root))

    def open(self, address):
        url = urlsplit(address)
        self.change("url", pathname=url.path, search=url.query)
        return self

    @property
    def text(self):
        return json.dumps(self._root, ensure_ascii=False)

    def click(self, part_id):
        self.change(part_id, n_clicks=self.parts[key(part_id)].get("n_clicks", 0) + 1)

    def change(self, part_id, **values):
        """Set properties, and follow the callbacks until none is left."""
        self.parts[key(part_id)].update(values)
        changed, fresh = {(key(part_id), name) for name in values}, set()
        while changed or fresh:
            bodies = [b for c in self.callbacks if (b := self._request(c, changed, fresh))]
            changed, before = set(), self.parts
            for body in bodies:
                changed |= self._call(body)
            self.parts = dict(_parts(self._root))
            fresh = {name for name, props in self.parts.items() if before.get(name) is not props}

    def inputs(self):
        """Each (id, property) on the page that some callback listens to."""
        specs = (spec for callback in self.callbacks for spec in callback["inputs"])
        found = ((p["id"], spec["property"]) for spec in specs for p in self._matching(spec["id"]))
        return list({(key(part_id), name): (part_id, name) for part_id, name in found}.values())

    def _call(self, body):
        self.sent.append(body)
        answer = self.visitor.send("POST", CALLBACKS, json=body)
        assert answer.status_code in (200, 204), (answer.status_code, answer.text, body["output"])
        data, changed = answer.json() if answer.content else {}, set()
        for name, values in (data.get("response", {}) | data.get("sideUpdate", {})).items():
            if (name := _plain(name)) in self.parts:
                self.parts[name].update(values)
                changed |= {(name, prop) for prop in values}
        return changed

    def _request(self, callback, changed, fresh):
        listening = [
            (key(props["id"]), spec["property"])
            for spec in callback["inputs"]
            for props in self._matching(spec["id"])
        ]
        causes = [f"{name}.{prop}" for name, prop in listening if (name, prop) in changed]
        appeared = any(name in fresh for name, _ in listening)
        if not causes and (callback["prevent_initial_call"] or not appeared):
            return None
        output = callback["output"]
        names = output[2:-2].split("...") if output.startswith("..") else [output]
        pairs = (name.rsplit(".", 1) for name in names if not callback.get("no_output"))
        specs = {**callback, "outputs": [{"id": i, "property": prop} for i, prop in pairs]}
        body = {
            part: [self._resolve(spec, part != "outputs") for spec in specs[part]]
            for part in ("inputs", "state", "outputs")
        }
        if any(None in entries for entries in body.values()):
            return None
        if len(body["outputs"]) == 1 and not output.startswith(".."):
            body["outputs"] = body["outputs"][0]
        return body | {"output": output, "changedPropIds": causes}

    def _resolve(self, spec, with_value):
        prop = spec["property"]
        found = [
            {"id": props["id"], "property": prop}
            | ({"value": props.get(prop)} if with_value else {})
            for props in self._matching(spec["id"])
        ]
        return found if '["ALL"]' in spec["id"] else next(iter(found), None)

    def _matching(self, pattern):
        if '["' not in pattern:
            return [self.parts[name]] if (name := _plain(pattern)) in self.parts else []
        wanted = json.loads(pattern)
        return [
            props
            for props in self.parts.values()
            if isinstance(part_id := props["id"], dict)
            and part_id.keys() == wanted.keys()
            and all(isinstance(v, list) or part_id[k] == v for k, v in wanted.items())
        ]


def key(part_id):
    if isinstance(part_id, str):
        return part_id
    return json.dumps(part_id, sort_keys=True, separators=(",", ":"))


def _plain(name):
    """Dash escapes the dots in an id."""
    return name.replace("\\u002e", ".")


def _parts(node):
    if isinstance(node, list):
        for child in node:
            yield from _parts(child)
    elif isinstance(node, dict) and "namespace" in node:
        if "id" in node["props"]:
            yield key(node["props"]["id"]), node["props"]
        yield from _parts(node["props"].get("children"))

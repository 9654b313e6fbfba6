"""Calls every operation of the real models under --mock, and checks each answer against the model.

The checks here share no code with smithyd. Valid inputs come from a second mock, of a model whose
outputs are the first one's inputs; those are checked too. Each operation is called with all of that
input, with only its required members, and with the input of each valid example.

An input stream gets one event of each kind, and an output stream must have one of each, in both
framings where the protocol has two. The restJson1 suite's operations with events are called too.

Each error is asked for once with Prefer: by its status where that is enough, and else by its name.
"""

import argparse
import base64
import contextlib
import functools
import json
import re
import sys
import tempfile
import unicodedata
import warnings
from datetime import datetime, timezone
from pathlib import Path
from urllib.parse import quote, urlencode

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from events import AMAZON  # noqa: E402
from harness import Server  # noqa: E402
from support import frames  # noqa: E402

LEAST_SATISFIED = 3456
SUITE_SERVICE = "aws.protocoltests.restjson#RestJson"
UNIT = {"target": "smithy.api#Unit"}
INTEGER_BITS = {"byte": 8, "short": 16, "integer": 32, "intEnum": 32, "long": 64}
JSON_TYPES = {"boolean": (bool,), "string": (str,), "enum": (str,), "blob": (str,),
              "list": (list,), "map": (dict,), "structure": (dict,), "union": (dict,),
              "float": (int, float), "double": (int, float), "timestamp": (int, float),
              **dict.fromkeys(INTEGER_BITS, (int,))}
POSIX_CLASSES = {"Alnum": "0-9A-Za-z", "Print": " -~", "ASCII": "\\x00-\\x7f",
                 "Punct": "!-/:-@\\[-`{-~", "XDigit": "0-9A-Fa-f"}


class Mismatch(Exception):
    """What is wrong with a value, and where."""


def demand(condition, path, what):
    if not condition:
        raise Mismatch(f"{path or '/'}: {what}")


@functools.cache
def property_members(name, wanted):
    """The inside of a class for a Unicode property, as far as the basic plane."""
    if wanted and name in POSIX_CLASSES:
        return POSIX_CLASSES[name]
    return "".join(re.escape(chr(code)) for code in range(0x10000)
                   if unicodedata.category(chr(code)).startswith(name) == wanted)


@functools.cache
def compile_pattern(source):
    """Python lacks \\p and surrogate pairs, and refuses [\\w-.] and a repeated $."""
    source = source.replace("\\uD800\\uDC00-\\uDBFF\\uDFFF", "\\U00010000-\\U0010FFFF")
    parts, in_class = [], False
    for token in re.findall(r"\\[pP]\{\w+\}|\\[dsw]-|\\.|.", source, re.DOTALL):
        if token[:2] in ("\\p", "\\P"):
            members = property_members(token[3:-1], token[1] == "p")
            token = members if in_class else f"[{members}]"
        elif len(token) == 3 and in_class:
            token = token[:2] + "\\-"
        elif token == "$" and not in_class:
            token = "(?:\\Z)"
        in_class = {"[": True, "]": False}.get(token, in_class)
        parts.append(token)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return re.compile("".join(parts), re.ASCII)


class Model:
    def __init__(self, path, service=None):
        """Of a model with several services, name one; only its event streams are called."""
        self.shapes = json.loads(path.read_text(encoding="utf-8"))["shapes"]
        self.service_id, self.service = next(
            (name, shape) for name, shape in self.shapes.items()
            if shape["type"] == "service" and service in (None, name))
        self.operations = {name: shape for name, shape in self.shapes.items()
                           if shape["type"] == "operation"
                           and (not service or self.has_event_stream(shape))}

    def target(self, member):
        if member["target"] in self.shapes:
            return self.shapes[member["target"]]
        name = member["target"].split("#")[1].removeprefix("Primitive")
        return {"type": "structure" if name == "Unit" else name[0].lower() + name[1:]}

    def members(self, member):
        return self.target(member).get("members", {})

    def trait(self, member, name):
        traits = {**self.target(member).get("traits", {}), **member.get("traits", {})}
        return traits.get(f"smithy.api#{name}")

    def has(self, member, name):
        return self.trait(member, name) is not None

    def is_event_stream(self, member):
        return self.target(member)["type"] == "union" and self.has(member, "streaming")

    def event_stream(self, operation, side):
        """The name of the input's or output's event stream, and the member; or None."""
        return next((item for item in self.members(operation.get(side, UNIT)).items()
                     if self.is_event_stream(item[1])), None)

    def has_event_stream(self, operation):
        return self.event_stream(operation, "input") or self.event_stream(operation, "output")

    def events(self, stream):
        return {name: member for name, member in self.members(stream).items()
                if not self.has(member, "error")}

    def errors(self, name):
        """The ids of an operation's errors, and of its service's."""
        return list(dict.fromkeys(error["target"] for shape in (self.operations[name], self.service)
                                  for error in shape.get("errors", [])))

    def status(self, error):
        member = {"target": error}
        return self.trait(member, "httpError") or {"client": 400, "server": 500}[
            self.trait(member, "error")]

    def check(self, member, value, path=""):
        """Raises Mismatch unless the value is valid, in the form that awsJson gives it."""
        kind = self.target(member)["type"]
        if kind == "document" or (value is not None and value == self.trait(member, "default")):
            return
        if kind == "timestamp" and isinstance(value, str):
            demand(self.trait(member, "timestampFormat") == "date-time", path, "it is text")
            value = self.from_example(member, value)
        demand(type(value) in JSON_TYPES[kind], path, f"{value!r} is not a {kind}")
        self.check_constraints(member, kind, value, path)
        if self.is_event_stream(member):
            demand(list(value) == list(self.events(member)), path, f"the events are {list(value)}")
            self.check_members(self.events(member), value, path)
        elif kind in ("structure", "union"):
            self.check_members(self.members(member), value, path)
            demand(kind != "union" or len(value) == 1, path, "a union has one member")
        elif kind == "list":
            for index, item in enumerate(value):
                self.check(self.target(member)["member"], item, f"{path}/{index}")
        elif kind == "map":
            for key, item in value.items():
                self.check(self.target(member)["key"], key, path)
                self.check(self.target(member)["value"], item, f"{path}/{key}")

    def check_members(self, members, value, path):
        for name, member in members.items():
            demand(name in value or not self.has(member, "required"), path, f"{name} is missing")
        for name, item in value.items():
            demand(name in members, path, f"{name} is not a member")
            self.check(members[name], item, f"{path}/{name}")

    def check_constraints(self, member, kind, value, path):
        def within(number, bounds):
            return bounds.get("min", number) <= number <= bounds.get("max", number)

        if kind == "blob":
            value = base64.b64decode(value, validate=True)
        if kind in INTEGER_BITS:
            limit = 1 << INTEGER_BITS[kind] - 1
            demand(-limit <= value < limit, path, f"{value} is too large")
        if bounds := self.trait(member, "range"):
            demand(within(value, bounds), path, f"{value} is outside {bounds}")
        if bounds := self.trait(member, "length"):
            demand(within(len(value), bounds), path, f"length {len(value)} is outside {bounds}")
        if pattern := self.trait(member, "pattern"):
            demand(compile_pattern(pattern).search(value), path, f"{value!r} is not {pattern}")
        if self.has(member, "uniqueItems"):
            demand(all(value.count(item) == 1 for item in value), path, "an item is repeated")
        if kind in ("enum", "intEnum"):
            allowed = [self.trait(each, "enumValue") for each in self.members(member).values()]
            demand(value in allowed, path, f"{value!r} is not among {allowed}")

    def from_example(self, member, node):
        """A node of an example in awsJson's form. What is ill-typed stays so, for check to find."""
        shape = self.target(member)
        if shape["type"] == "blob" and isinstance(node, str):
            is_base64 = len(node) % 4 == 0 and re.fullmatch(r"[A-Za-z0-9+/]*={0,2}", node)
            return node if is_base64 else base64.b64encode(node.encode()).decode()
        if shape["type"] == "timestamp" and isinstance(node, str):
            return datetime.fromisoformat(node.replace("Z", "+00:00")).timestamp()
        if shape["type"] == "list" and isinstance(node, list):
            return [self.from_example(shape["member"], item) for item in node]
        if shape["type"] in ("map", "structure", "union") and isinstance(node, dict):
            return {key: self.from_example(
                shape.get("value") or self.members(member).get(key, UNIT), item)
                for key, item in node.items()}
        return node

    def is_valid(self, member, value):
        try:
            self.check(member, value)
        except Mismatch:
            return False
        return True

    def turned_round(self):
        """The shapes of a model in awsJson whose operations give what this one's take."""
        shapes = {name: {**shape, "traits": {
            trait: value for trait, value in shape.get("traits", {}).items()
            if trait != "smithy.api#input"}} for name, shape in self.shapes.items()
            if shape["type"] not in ("service", "resource", "operation")}
        for name in shapes:
            if self.is_event_stream({"target": name}):
                shapes[name] = {"type": "structure", "members": {
                    key: {**member, "traits": {"smithy.api#required": {}}}
                    for key, member in self.events({"target": name}).items()}}
        for name, operation in self.operations.items():
            shapes[name] = {"type": "operation", "output": operation.get("input", UNIT)}
        shapes[self.service_id] = {"type": "service", "traits": {"aws.protocols#awsJson1_1": {}},
                                   "operations": [{"target": name} for name in self.operations]}
        return shapes


def call_by_target(server, model, name, value, version, headers=None):
    target = f"{model.service_id.split('#')[1]}.{name.split('#')[1]}"
    return server.request("POST", "/", json.dumps(value), {
        "X-Amz-Target": target, "Content-Type": f"application/x-amz-json-{version}",
        **(headers or {})})


def as_text(model, member, value):
    if model.target(member)["type"] == "timestamp" and not isinstance(value, str):
        return datetime.fromtimestamp(value, timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ")
    return value if isinstance(value, str) else json.dumps(value)


def call_by_route(server, model, name, value, headers=None):
    operation = model.operations[name]
    http = operation["traits"]["smithy.api#http"]
    members = model.members(operation.get("input", UNIT))
    target, query, headers, document, body = http["uri"], [], dict(headers or {}), {}, None
    for key, item in value.items():
        member = members[key]
        if model.has(member, "httpLabel"):
            target = target.replace(f"{{{key}}}", quote(as_text(model, member, item), safe=""))
        elif parameter := model.trait(member, "httpQuery"):
            query += [(parameter, as_text(model, member, each))
                      for each in (item if isinstance(item, list) else [item])]
        elif header := model.trait(member, "httpHeader"):
            headers[header] = as_text(model, member, item)
        elif model.is_event_stream(member):
            body, headers["Content-Type"] = frames.write_frames(model, member, item), AMAZON
        elif model.has(member, "httpPayload"):
            body = base64.b64decode(item)
        else:
            document[key] = item
    if query:
        target += ("&" if "?" in target else "?") + urlencode(query)
    return server.request(http["method"], target, body, headers, document or None)


def read_bound_output(model, output, response):
    """The output's members, gathered from where restJson1 puts them."""
    members = model.members(output)
    has_payload = any(model.has(member, "httpPayload") for member in members.values())
    value = response.json() if response.body and not has_payload else {}
    for key, member in members.items():
        kind = model.target(member)["type"]
        header = (model.trait(member, "httpHeader") or "").lower()
        if header in response.headers:
            text = response.headers[header]
            value[key] = text if kind in ("string", "enum") else json.loads(text)
        elif model.has(member, "httpResponseCode"):
            value[key] = response.status
        elif model.is_event_stream(member):
            value[key] = (frames.read_frames(model, member, frames.split_frames(response.body))
                          if response.headers["content-type"] == AMAZON
                          else frames.read_server_sent(response.text))
        elif model.has(member, "httpPayload") and (response.body or kind == "blob"):
            value[key] = (base64.b64encode(response.body).decode() if kind == "blob"
                          else response.json())
    return value


def send(server, model, name, value, headers=None):
    traits = model.service["traits"]
    if "aws.protocols#restJson1" in traits:
        return call_by_route(server, model, name, value, headers)
    return call_by_target(server, model, name, value,
                          "1.0" if "aws.protocols#awsJson1_0" in traits else "1.1", headers)


def call(server, model, name, value):
    """The response, and the output that it holds."""
    traits = model.service["traits"]
    response = send(server, model, name, value)
    demand(200 <= response.status < 300, "", repr(response))
    if "aws.protocols#restJson1" in traits:
        output = model.operations[name].get("output", UNIT)
        return response, read_bound_output(model, output, response)
    if stream := model.event_stream(model.operations[name], "output"):
        (first, _, initial), *rest = frames.split_frames(response.body)
        demand(first == "initial-response", "", f"{first} comes first")
        return response, {**json.loads(initial),
                          stream[0]: frames.read_frames(model, stream[1], rest)}
    return response, response.json() if response.body else {}


@contextlib.contextmanager
def serve_shapes(smithyd, shapes):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.json")
        path.write_text(json.dumps({"smithy": "2.0", "shapes": shapes}))
        with Server("--model", path, "--mock", program=[smithyd]) as server:
            yield server


def full_inputs(model, smithyd):
    """For each operation, an input with its optional members too."""
    with serve_shapes(smithyd, model.turned_round()) as server:
        return {name: call_by_target(server, model, name, {}, "1.1").json()
                if operation.get("input", UNIT) != UNIT else {}
                for name, operation in model.operations.items()}


def includes(whole, part):
    """Whether the two are equal, but for members that `whole` adds, as defaults do."""
    if isinstance(part, dict):
        return all(key in whole and includes(whole[key], item) for key, item in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(includes, whole, part))
    return whole == part


def check_examples(server, model, name):
    operation = model.operations[name]
    takes, gives = operation.get("input", UNIT), operation.get("output", UNIT)
    seen = []
    for example in model.trait({"target": name}, "examples") or []:
        value = model.from_example(takes, example.get("input", {}))
        if "error" in example or value in seen or not model.is_valid(takes, value):
            continue
        seen.append(value)
        expected = model.from_example(gives, example.get("output", {}))
        _, answer = call(server, model, name, value)
        model.check(gives, answer)
        demand(not model.is_valid(gives, expected) or includes(answer, expected), "",
               f"{answer} is not the example {example['title']!r}")


def check_events(server, model, name, full):
    """The two framings agree, and the input's events are really read."""
    operation = model.operations[name]
    if "aws.protocols#restJson1" not in model.service["traits"]:
        return
    if stream := model.event_stream(operation, "output"):
        key, member = stream
        response = call_by_route(server, model, name, full, {"Accept": "text/event-stream"})
        demand(response.headers["content-type"] == "text/event-stream", "", repr(response))
        sent = read_bound_output(model, operation["output"], response)[key]
        framed = call(server, model, name, full)[1][key]
        demand(model.from_example(member, sent) == model.from_example(member, framed), key,
               f"the framings differ: {sent} and {framed}")
    if stream := model.event_stream(operation, "input"):
        key, _ = stream
        response = call_by_route(server, model, name, {**full, key: {**full[key], "unheardOf": {}}})
        demand(b"unheardOf" in response.body, key, "an unknown event is not refused")


def check_operation(server, model, name, full):
    operation = model.operations[name]
    takes, gives = operation.get("input", UNIT), operation.get("output", UNIT)
    model.check(takes, full, "input")
    least = {key: item for key, item in full.items()
             if model.has(model.members(takes)[key], "required")}
    token = (model.trait({"target": name}, "paginated") or {}).get("outputToken")
    for value in (full, least):
        _, answer = call(server, model, name, value)
        model.check(gives, answer)
        demand(value is least or not answer.get(token) or answer[token] == value.get(token), "",
               "the mock made a token up, so a paginator would not end")
    check_examples(server, model, name)
    check_events(server, model, name, full)


def check_error(server, model, name, full, error):
    status, short = model.status(error), error.split("#")[1]
    is_alone = [model.status(each) for each in model.errors(name)].count(status) == 1
    preference = f"code={status if is_alone else short}"
    response = send(server, model, name, full, {"Prefer": preference})
    demand((response.status, response.headers.get("preference-applied")) == (status, preference),
           short, repr(response))
    if "aws.protocols#restJson1" in model.service["traits"]:
        named = response.headers["x-amzn-errortype"]
        value = read_bound_output(model, {"target": error}, response)
    else:
        value = response.json()
        named = value.pop("__type")
    demand(named in (short, error), short, f"the error is {named}")
    model.check({"target": error}, value, short)


def check_error_event(server, model, name, full, error):
    short = error.split("#")[1]
    response = send(server, model, name, full, {"Prefer": f"code={short}"})
    demand(response.status == 200, short, repr(response))
    *_, (kind, _, payload) = frames.split_frames(response.body, ends_in_error=True)
    _, stream = model.event_stream(model.operations[name], "output")
    member = model.members(stream).get(kind, UNIT)
    demand(member["target"] == error, short, f"the last event is {kind}")
    model.check(member, json.loads(payload), short)


def error_checks(model):
    """For each error, how to check it and an operation that has it."""
    checks = {}
    for name, operation in model.operations.items():
        _, stream = model.event_stream(operation, "output") or (None, UNIT)
        for error in model.errors(name):
            checks.setdefault((check_error, error), name)
        for member in model.members(stream).values():
            if model.has(member, "error") and member["target"] not in model.errors(name):
                checks.setdefault((check_error_event, member["target"]), name)
    return [(name, functools.partial(check, error=error))
            for (check, error), name in checks.items()]


def count_satisfied(path, smithyd):
    """For how many of a list of patterns the mock finds text. It checks each with its matcher."""
    members = {f"m{index}": {"target": "smithy.api#String", "traits": {"smithy.api#pattern": text}}
               for index, text in enumerate(json.loads(path.read_text(encoding="utf-8")))}
    with serve_shapes(smithyd, {
        "test#Test": {"type": "service", "operations": [{"target": "test#Get"}],
                      "traits": {"alloy#simpleRestJson": {}}},
        "test#Get": {"type": "operation", "output": {"target": "test#Texts"},
                     "traits": {"smithy.api#http": {"method": "GET", "uri": "/"}}},
        "test#Texts": {"type": "structure", "members": members},
    }) as server:
        return len(server.request("GET", "/").json()), len(members)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--smithyd", type=Path, required=True)
    parser.add_argument("--suites", type=Path, required=True)
    arguments = parser.parse_args()

    passed = failed = 0
    suites = arguments.suites
    paths = [*sorted(suites.glob("models/*.json")), *sorted(suites.glob("events/models/*.json"))]
    for path, service in [*((path, None) for path in paths),
                          (suites / "conformance/restJson1.json", SUITE_SERVICE)]:
        if path.name == "patterns.json":
            satisfied, total = count_satisfied(path, arguments.smithyd)
            print(f"mock: text for {satisfied} of {total} patterns")
            failed += satisfied < LEAST_SATISFIED
            continue
        model = Model(path, service)
        inputs = full_inputs(model, arguments.smithyd)
        with Server("--model", path, "--service", model.service_id, "--mock",
                    program=[arguments.smithyd]) as server:
            for name, check in [*((name, check_operation) for name in model.operations),
                                *error_checks(model)]:
                try:
                    check(server, model, name, inputs[name])
                    passed += 1
                except (Mismatch, AssertionError) as mismatch:
                    print(f"{name}: {str(mismatch)[:1000]}")
                    failed += 1
    print(f"mock: {passed} passed, {failed} failed")
    return 0 if passed and not failed else 1


if __name__ == "__main__":
    sys.exit(main())

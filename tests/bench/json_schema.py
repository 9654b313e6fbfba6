"""Fastify's routes and schemas, derived from the model so that both servers check the same."""

import re
from typing import Any

from models import Model, service_id

Schema = dict[str, Any]

SIMPLE_TYPES: dict[str, Schema] = {
    "string": {"type": "string"},
    "boolean": {"type": "boolean"},
    "integer": {"type": "integer"},
    "double": {"type": "number"},
    "timestamp": {"type": "string", "format": "date-time"},
}
BUILT_IN = {"alloy#UUID": {"type": "string", "traits": {"alloy#uuidFormat": {}}}}
LENGTH_WORDS = {"string": "Length", "list": "Items", "map": "Properties"}
LOCATIONS = {"smithy.api#httpLabel": "params", "smithy.api#httpQuery": "querystring",
             "smithy.api#httpHeader": "headers"}


def shape_of(model: Model, member: Schema) -> Schema:
    target = member["target"]
    return (model["shapes"].get(target) or BUILT_IN.get(target)
            or {"type": target.removeprefix("smithy.api#").lower()})


def members_of(model: Model, reference: Schema) -> Schema:
    """A shape's members, with those of its mixins and the traits that it applies to them."""
    shape = shape_of(model, reference)
    members: Schema = {}
    for mixin in shape.get("mixins", []):
        members |= members_of(model, mixin)
    for name, member in shape.get("members", {}).items():
        members[name] = {"target": member["target"], "traits": member.get("traits", {})}
    for name, member in members.items():
        applied = model["shapes"].get(f"{reference['target']}${name}", {})
        member["traits"] = member["traits"] | applied.get("traits", {})
    return members


def constraints(kind: str, traits: Schema) -> Schema:
    schema: Schema = {}
    for bound, value in traits.get("smithy.api#length", {}).items():
        schema[bound + LENGTH_WORDS[kind]] = value
    for bound, value in traits.get("smithy.api#range", {}).items():
        schema[bound + "imum"] = value
    if "smithy.api#pattern" in traits:
        schema["pattern"] = traits["smithy.api#pattern"]
    if "alloy#uuidFormat" in traits:
        schema["format"] = "uuid"
    return schema


def object_schema(model: Model, members: Schema) -> Schema:
    return {
        "type": "object",
        "properties": {name: value_schema(model, member) for name, member in members.items()},
        "required": [name for name in members if "smithy.api#required" in members[name]["traits"]],
    }


def value_schema(model: Model, member: Schema) -> Schema:
    shape = shape_of(model, member)
    kind = shape["type"]
    members = members_of(model, member)
    if kind == "structure":
        schema = object_schema(model, members)
    elif kind == "union":
        schema = object_schema(model, members) | {"minProperties": 1, "maxProperties": 1}
    elif kind == "list":
        schema = {"type": "array", "items": value_schema(model, shape["member"])}
    elif kind == "map":
        schema = {"type": "object", "additionalProperties": value_schema(model, shape["value"])}
    elif kind == "enum":
        schema = {"type": "string", "enum": [value["traits"].get("smithy.api#enumValue", name)
                                             for name, value in members.items()]}
    else:
        schema = SIMPLE_TYPES[kind]
    return schema | constraints(kind, shape.get("traits", {}) | member.get("traits", {}))


def message_schemas(model: Model, message: Schema) -> Schema:
    """A schema for each part of an input or output, under Fastify's name for the part."""
    parts: dict[str, Schema] = {}
    payload: Schema = {}
    for name, member in members_of(model, message).items():
        traits = member["traits"]
        binding = next((trait for trait in LOCATIONS if trait in traits), None)
        if "smithy.api#httpPayload" in traits:
            payload = {"body": value_schema(model, member)}
        elif binding:
            part, wire_name = LOCATIONS[binding], traits[binding] or name
            key = wire_name.lower() if part == "headers" else wire_name
            parts.setdefault(part, {})[key] = member
        else:
            parts.setdefault("body", {})[name] = member
    return {part: object_schema(model, members) for part, members in parts.items()} | payload


def route(model: Model, operation: Schema) -> Schema:
    http = operation["traits"]["smithy.api#http"]
    response = {"response": {"200": message_schemas(model, operation["output"])["body"]}}
    return {"method": http["method"], "url": re.sub(r"\{(\w+)\}", r":\1", http["uri"]),
            "schema": message_schemas(model, operation["input"]) | response}


def fastify_routes(model: Model) -> Schema:
    return {operation["target"].partition("#")[2]: route(model, shape_of(model, operation))
            for operation in model["shapes"][service_id(model)]["operations"]}

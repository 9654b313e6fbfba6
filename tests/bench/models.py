"""Variants of the benchmark's model, as JSON AST. The one plugin serves them all."""

import copy
from typing import Any

Model = dict[str, Any]


def service_id(model: Model) -> str:
    return next(name for name, shape in model["shapes"].items() if shape["type"] == "service")


def with_cbor(model: Model) -> Model:
    model = copy.deepcopy(model)
    model["shapes"][service_id(model)]["traits"]["smithy.protocols#rpcv2Cbor"] = {}
    return model


def with_operations(model: Model, total: int) -> Model:
    """Adds routes that compete with GetItem's at each of its literal segments."""
    model = copy.deepcopy(model)
    shapes = model["shapes"]
    namespace = service_id(model).partition("#")[0]
    operations = shapes[service_id(model)]["operations"]
    for number in range(total - len(operations)):
        uri = (f"/shops/{{shop}}/items{number}/{{sku}}" if number % 2
               else f"/shops{number}/{{shop}}/items/{{sku}}")
        name = f"{namespace}#Filler{number}"
        shapes[name] = copy.deepcopy(shapes[f"{namespace}#GetItem"])
        shapes[name]["traits"]["smithy.api#http"]["uri"] = uri
        operations.insert(number, {"target": name})
    return model

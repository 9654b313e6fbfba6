"""Each workload's request, the model that serves it, and the answer that it must get."""

import json
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import cbor
import models

GROWTH = 10
MANY_OPERATIONS = 1000
JSON_HEADERS = {"Content-Type": "application/json"}
CBOR_HEADERS = {"Content-Type": "application/cbor", "Accept": "application/cbor",
                "Smithy-Protocol": "rpc-v2-cbor"}


@dataclass(frozen=True)
class Workload:
    name: str
    model: models.Model
    method: str
    target: str
    headers: dict[str, str] = field(default_factory=dict)
    body: bytes = b""
    answer: Any = None

    def request(self) -> bytes:
        length = {"Content-Length": str(len(self.body))} if self.body else {}
        headers = {"Host": "127.0.0.1"} | self.headers | length
        lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
        return f"{self.method} {self.target} HTTP/1.1\r\n{lines}\r\n".encode() + self.body

    def decode(self, body: bytes) -> Any:
        return cbor.decode(body) if self.headers == CBOR_HEADERS else json.loads(body)

    def broken(self) -> "Workload":
        """The same request with its last SKU in lower case, which a validating server refuses."""
        item = self.answer.get("order") or self.answer.get("orders", [self.answer])[-1]
        sku = item.get("lines", [item])[-1]["sku"]
        return replace(self, target=self.target.replace(sku, sku.lower()),
                       body=self.body.replace(sku.encode(), sku.lower().encode()))


def compact_json(value: Any) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode()


def with_timestamp(order: dict[str, Any]) -> dict[str, Any]:
    return order | {"placedAt": datetime.fromisoformat(order["placedAt"].replace("Z", "+00:00"))}


def echo_in_json(name: str, model: models.Model, resource: str, body: bytes) -> Workload:
    return Workload(name, model, "POST", f"/shops/main/{resource}", JSON_HEADERS, body,
                    json.loads(body))


def echo_in_cbor(name: str, model: models.Model, operation: str, value: dict[str, Any]) -> Workload:
    service = models.service_id(model).partition("#")[2]
    return Workload(name, models.with_cbor(model), "POST",
                    f"/service/{service}/operation/{operation}", CBOR_HEADERS,
                    cbor.encode({"shop": "main"} | value), value)


def make_all(model: models.Model, order: bytes, batch: bytes) -> dict[str, Workload]:
    orders = json.loads(batch)["orders"]
    item = {"shop": "main", "sku": "ABC-1234", "quantity": 3, "currency": "EUR", "price": 9.5}
    small = Workload("small", model, "GET", "/shops/main/items/ABC-1234?quantity=3",
                     {"X-Currency": "EUR"}, answer=item)
    return {workload.name: workload for workload in [
        small,
        replace(small, name="small-routes", model=models.with_operations(model, MANY_OPERATIONS)),
        echo_in_json("order", model, "order", order),
        echo_in_json("batch", model, "orders", batch),
        echo_in_json("batch-large", model, "orders", compact_json({"orders": orders * GROWTH})),
        echo_in_cbor("order-cbor", model, "PutOrder", {"order": with_timestamp(json.loads(order))}),
        echo_in_cbor("batch-cbor", model, "PutOrders", {"orders": [*map(with_timestamp, orders)]}),
    ]}


def load_all(folder: Path) -> dict[str, Workload]:
    """The workloads that prepare.py wrote to a folder."""
    return make_all(json.loads((folder / "small.model.json").read_bytes()),
                    (folder / "order.body").read_bytes(), (folder / "batch.body").read_bytes())

"""Writes each workload's model, whole request and body to a folder, with Fastify's routes."""

import argparse
import json
from pathlib import Path

import json_schema
import samples
from workloads import compact_json, make_all


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("model", type=Path, help="JSON AST")
    parser.add_argument("order", type=Path, nargs="?", help="a body; generated if left out")
    parser.add_argument("batch", type=Path, nargs="?", help="likewise")
    options = parser.parse_args()

    model = json.loads(options.model.read_bytes())
    order = options.order.read_bytes() if options.order else compact_json(samples.make_order(0))
    batch = options.batch.read_bytes() if options.batch else compact_json(samples.make_batch())
    files = {"fastify.json": compact_json(json_schema.fastify_routes(model))}
    for name, workload in make_all(model, order, batch).items():
        files[f"{name}.model.json"] = compact_json(workload.model)
        files[f"{name}.http"] = workload.request()
        files[f"{name}.body"] = workload.body
    for name, content in files.items():
        (options.folder / name).write_bytes(content)


if __name__ == "__main__":
    main()

"""Serves each model of this folder on loopback, and has the AWS SDKs call them.

A client's script finds a server's URL in NAME_URL. It prints "ok ..." or "FAIL ..." for each test.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from harness import PATIENCE, Server, compile_c, run

HERE = Path(__file__).resolve().parent


def serve(model, folder):
    name = model.stem
    result = run("gen", "--model", model, "--prefix", name, "-o", folder / f"{name}.h")
    assert result.returncode == 0, result.stderr
    plugin = compile_c(model.with_suffix(".c"), folder / f"{name}.so",
                       "-shared", "-fPIC", f"-I{folder}")
    return Server("--model", model, "--plugin", plugin, "--workers", "1")


def client_environment(home, modules):
    """Nothing of the user's reaches a client: no credentials, settings files or proxies."""
    return {
        "PATH": os.environ["PATH"],
        "HOME": str(home),
        "LC_ALL": "C.UTF-8",
        "NODE_PATH": modules,
        "NODE_NO_WARNINGS": "1",
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "BOTO_CONFIG": os.devnull,
    }


def run_client(command, environment):
    """Returns how many tests passed and failed. A client that breaks off is one more failure."""
    try:
        result = subprocess.run(command, env=environment, stdout=subprocess.PIPE, encoding="utf-8",
                                timeout=6 * PATIENCE)
    except subprocess.TimeoutExpired as stalled:
        print((stalled.stdout or b"").decode(errors="replace"), end="", flush=True)
        raise
    print(result.stdout, end="", flush=True)
    passed, failed = (len(re.findall(f"(?m)^{word} ", result.stdout)) for word in ("ok", "FAIL"))
    if result.returncode or not passed + failed:
        print(f"FAIL {command[-1].name} ended with status {result.returncode}")
        failed += 1
    return passed, failed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", required=True, help="a Python that has boto3")
    parser.add_argument("--node", required=True)
    parser.add_argument("--modules", required=True, help="the node_modules that holds the SDK")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        environment = client_environment(folder, options.modules)
        for model in sorted(HERE.glob("*.smithy")):
            server = stack.enter_context(serve(model, folder))
            environment[f"{model.stem.upper()}_URL"] = f"http://{server.host}:{server.port}"
        counts = [run_client([options.python, HERE / "boto3_client.py"], environment),
                  run_client([options.node, HERE / "javascript_client.cjs"], environment)]
    passed, failed = map(sum, zip(*counts))
    print(f"interop: {passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())

"""Serves each model of this folder on loopback, and has the AWS SDKs call them.

A client's script finds a server's URL in NAME_URL. It prints "ok ..." or "FAIL ..." for each test.
Every server verifies signatures. The scripts called signing run again through conf/nginx.conf.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from harness import PATIENCE, SANITIZED, Server, compile_c, run
from nginx import shipped_nginx
from serving import MIB, memory_of

HERE = Path(__file__).resolve().parent
KEY = ("INTEROP", "interop/secret+1")
SESSION_KEY = ("TEMPORARY", "temporary/secret", "a/token+=" * 100)
KEYS = """[lasting]
aws_access_key_id = %s
aws_secret_access_key = %s

[session]
aws_access_key_id = %s
aws_secret_access_key = %s
aws_session_token = %s
""" % (*KEY, *SESSION_KEY)
MOST_MEMORY = (128 if SANITIZED else 16) * MIB


def serve(model, folder):
    name = model.stem
    result = run("gen", "--model", model, "--prefix", name, "-o", folder / f"{name}.h")
    assert result.returncode == 0, result.stderr
    plugin = compile_c(model.with_suffix(".c"), folder / f"{name}.so",
                       "-shared", "-fPIC", f"-I{folder}", "-lcrypto")
    return Server("--model", model, "--plugin", plugin, "--workers", "1", "--no-supervisor",
                  "--sigv4-credentials", folder / "keys")


def client_environment(home, modules):
    """Nothing of the user's reaches a client: no credentials, settings files or proxies."""
    return {
        "PATH": os.environ["PATH"],
        "HOME": str(home),
        "LC_ALL": "C.UTF-8",
        "NODE_PATH": modules,
        "NODE_NO_WARNINGS": "1",
        "AWS_ACCESS_KEY_ID": KEY[0],
        "AWS_SECRET_ACCESS_KEY": KEY[1],
        "SESSION_KEY": " ".join(SESSION_KEY),
        "PYTHONDONTWRITEBYTECODE": "1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "BOTO_CONFIG": os.devnull,
    }


def run_client(command, environment):
    """Returns how many tests passed and failed. A client that breaks off is one more failure."""
    try:
        result = subprocess.run(command, env=environment, stdout=subprocess.PIPE, encoding="utf-8",
                                timeout=10 * PATIENCE)
    except subprocess.TimeoutExpired as stalled:
        print((stalled.stdout or b"").decode(errors="replace"), end="", flush=True)
        raise
    print(result.stdout, end="", flush=True)
    passed, failed = (len(re.findall(f"(?m)^{word} ", result.stdout)) for word in ("ok", "FAIL"))
    if result.returncode or not passed + failed:
        print(f"FAIL {command[-1].name} ended with status {result.returncode}")
        failed += 1
    return passed, failed


def put_nginx_in_front(stack, servers, folder):
    """Returns what a client's environment needs to go through it."""
    fronts = {name: stack.enter_context(shipped_nginx(servers[name].port))
              for name in ("LAMBDA_URL", "OBJECTS_URL")}
    trusted = folder / "trusted.pem"
    trusted.write_text("".join(front.certificate.read_text() for front in fronts.values()))
    return {**{name: front.url for name, front in fronts.items()},
            **dict.fromkeys(("AWS_CA_BUNDLE", "CURL_CA_BUNDLE", "NODE_EXTRA_CA_CERTS"),
                            str(trusted))}


def check_memory(server):
    peak = memory_of(server, "VmHWM")
    fits = peak < MOST_MEMORY
    print("ok" if fits else "FAIL", f"the server of the uploads took at most {peak / MIB:.1f} MiB")
    return fits, not fits


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", required=True, help="a Python that has boto3")
    parser.add_argument("--node", required=True)
    parser.add_argument("--modules", required=True, help="the node_modules that holds the SDK")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        environment = client_environment(folder, options.modules)
        (folder / "keys").write_text(KEYS)
        servers = {f"{model.stem.upper()}_URL": stack.enter_context(serve(model, folder))
                   for model in sorted(HERE.glob("*.smithy"))}
        for name, server in servers.items():
            environment[name] = f"http://{server.host}:{server.port}"
        counts = [run_client([options.python, HERE / "boto3_client.py"], environment),
                  run_client([options.node, HERE / "javascript_client.cjs"], environment)]
        for way in ({"WAY": "directly"},
                    {"WAY": "through nginx", **put_nginx_in_front(stack, servers, folder)}):
            counts += [run_client([program, HERE / script], {**environment, **way}) for
                       program, script in ((options.python, "signing.py"),
                                           (options.node, "signing.cjs"))]
        counts.append(check_memory(servers["OBJECTS_URL"]))
    passed, failed = map(sum, zip(*counts))
    print(f"interop: {passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())

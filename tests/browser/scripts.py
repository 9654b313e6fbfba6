"""Runs the Node.js scripts of this folder, from the copies that make puts beside their packages."""

import json
import os
import subprocess

from harness import PATIENCE, ROOT

FOLDER = ROOT / "build/browser"


def run_script(name, **job):
    """A script reads its job from standard input and prints its findings, both as JSON."""
    result = subprocess.run([os.environ.get("NODE", "node"), FOLDER / name], input=json.dumps(job),
                            capture_output=True, encoding="utf-8", timeout=10 * PATIENCE)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)

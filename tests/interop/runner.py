"""Runs tests one after another, and reports each as run.py expects."""

import traceback


def run_tests(client, names):
    """The tests are the functions among the names that start with test_."""
    for name, test in names.items():
        if name.startswith("test_"):
            title = f"{client}: {name.removeprefix('test_')}"
            try:
                test()
                print("ok", title)
            except Exception:
                print(f"FAIL {title}\n{traceback.format_exc()}")

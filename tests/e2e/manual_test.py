"""The manual has the whole API."""

import re
import subprocess
import unittest

from harness import ROOT, SMITHYD


def section(page, title):
    return page.read_text().partition(f"\n.Sh {title}\n")[2].partition("\n.Sh ")[0]


def without_spaces(text):
    return re.sub(r"\s", "", text)


class ManualTest(unittest.TestCase):
    pages = sorted(ROOT.glob("man/*.3"))

    def setUp(self):
        self.exported = subprocess.check_output(
            [ROOT / "tests/abi/symbols.sh", "print", SMITHYD], text=True).split()
        self.assertIn("smithyd_defer", self.exported)

    def test_every_exported_symbol_is_the_name_of_one_page(self):
        names = [name for page in self.pages
                 for name in re.findall(r"(?m)^\.Nm (\w+)", section(page, "NAME"))]
        self.assertEqual([symbol for symbol in self.exported if names.count(symbol) != 1], [])

    def test_every_synopsis_is_what_the_headers_declare(self):
        headers = without_spaces("".join(path.read_text()
                                         for path in ROOT.glob("include/smithyd/*.h")))
        shown = set()
        for page in self.pages:
            for result, name, rest in re.findall(r"(?m)^\.Ft (.*)\n\.Fn (smithyd_\w+) (.*)",
                                                 section(page, "SYNOPSIS")):
                parameters = ",".join(map("".join, re.findall(r'"([^"]*)"|(\S+)', rest)))
                declaration = f"{result} {name}({parameters})"
                self.assertTrue(without_spaces(declaration) in headers, declaration)
                shown.add(name)
        self.assertEqual([symbol for symbol in self.exported
                          if symbol not in shown and not symbol.startswith("smithyd_abi_")], [])


if __name__ == "__main__":
    unittest.main()

"""The folders of plugin/ share one include path, so the compiler cannot keep them to one direction."""
import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = {path.parent.name for path in ROOT.glob("plugin/*/CMakeLists.txt")}


def documented_order():
    """The folders as docs/architecture.md lists them."""
    table = (ROOT / "docs/architecture.md").read_text().split("| In `plugin/` |")[1].split("\n\n")[0]
    return [name for row in table.splitlines()[1:] for name in re.findall(r"`(\w+)/`", row.split("|")[1])]


class OneWay(unittest.TestCase):
    def test_the_manual_lists_each_folder_once(self):
        self.assertCountEqual(documented_order(), FOLDERS)

    def test_a_folder_includes_only_those_listed_before_it(self):
        order = documented_order()
        uses = {(folder, used, file.name) for folder in FOLDERS
                for file in (ROOT / "plugin" / folder).rglob("*.[ch]pp")
                for used in re.findall(r'#include "(\w+)/', file.read_text()) if used in FOLDERS}
        self.assertIn(("feed", "walk", "optimize.hpp"), uses)
        self.assertEqual([use for use in uses if order.index(use[1]) > order.index(use[0])], [])


if __name__ == "__main__":
    unittest.main()

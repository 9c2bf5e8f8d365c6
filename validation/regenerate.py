"""Runs the examples and rewrites the tables of docs/validation.md from their output.

    python validation/regenerate.py BINARY [--check]

With --check it changes nothing, and fails if the page is out of date. Results are the same on
every machine, so the page can be compared to the letter.
"""

import sys
import tempfile
from pathlib import Path

import conclusions
import studies
import triangles
from pages import ROOT, edited

PAGE = ROOT / "docs" / "validation.md"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        tables = studies.tables(sys.argv[1], Path(scratch)) | triangles.tables(sys.argv[1])
        tables |= conclusions.tables(sys.argv[1], Path(scratch))
    page = old = PAGE.read_text()
    for name, text in tables.items():
        page = edited(page, rf"(<!-- {name} -->\n)(\|.*\n)*", rf"\g<1>{text}")
    if "--check" not in sys.argv:
        PAGE.write_text(page)
    elif page != old:
        sys.exit("docs/validation.md is out of date; run validation/regenerate.py")


if __name__ == "__main__":
    main()

"""Measures again and rewrites docs/benchmarks.md and the README's figures. The section `readme` measures nothing."""

from __future__ import annotations

import argparse
from importlib import import_module
from pathlib import Path

from benchmarks.page import write_section
from benchmarks.readme import write_readme
from engine.warm_up import warm_up

SECTIONS = (
    "sample",
    "portfolio",
    "advice",
    "bills",
    "selection",
    "uncertainty",
    "backtest",
    "spot",
    "deadline",
    "batch",
    "packing",
    "clusters",
    "files",
    "pages",
    "hosting",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}; default all")
    parser.add_argument("--data", type=Path, help="the folder of public files that docs/benchmarks.md lists")
    parser.add_argument("--curves", type=int, default=3, help="rows of the table of node types")
    parser.add_argument("--instances", type=int, default=10, help="instances a row, for selection and batch")
    parser.add_argument(
        "--rivals-up-to", type=int, default=20, metavar="N", help="batch: no rivals where slots accept over N types"
    )
    parser.add_argument(
        "--trial", action="store_true", help="only print, and give selection and batch a tenth of their time limits"
    )
    options = parser.parse_args()
    if unknown := set(options.sections) - {*SECTIONS, "readme"}:
        parser.error(f"no such section: {', '.join(unknown)}")
    if options.instances < 1:
        parser.error("--instances must be 1 or more")
    sections = [section for section in options.sections or SECTIONS if section != "readme"]
    if sections:
        warm_up()
    for section in sections:
        for name, body in import_module(f"benchmarks.{section}").measure(options):
            print(f"\n{name}\n{body}", flush=True)
            if not options.trial:
                write_section(name, body)
    if not options.trial:
        write_readme()


if __name__ == "__main__":
    main()

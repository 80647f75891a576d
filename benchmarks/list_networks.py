"""Write `docs/training-networks.csv`, the list of what the shipped learners saw.

Run `python benchmarks/list_networks.py CORPUS` after the corpus or its terms have changed.
"""

import csv
import io
import re
from pathlib import Path

from harness import arguments
from learners import usable
from networks import has_counts, index, load, select

LIST = Path(__file__).parents[1] / "docs" / "training-networks.csv"
_ORIGIN = re.compile(
    r"Collected by: (?P<collected_by>.*?)\.?\n"
    r"Taken from: GitHub (?P<repository>\S+) \(commit (?P<commit>\w+)\), (?P<file>.*?)\. Licence:"
)


def seen_by_old_learners(corpus: Path) -> set[str]:
    """Name the networks behind the learners of release 0.2: up to four a family and question."""
    weighted = select(corpus, lambda row: row["weighted"] == "True", 4)
    counted = [name for name in weighted if has_counts(load(corpus, name, weighted=True))]
    return {*select(corpus, lambda row: True, 4), *counted}


def listing(corpus: Path) -> str:
    old, records = seen_by_old_learners(corpus), []
    for name, row in index(corpus).items():
        origin = _ORIGIN.match((corpus / name / "SOURCE.md").read_text("utf-8"))
        assert origin is not None, name
        facts = {key: row[key] for key in ("name", "family", "kind", "nodes", "links", "weighted")}
        seen = {"current_learners": usable(corpus, name), "old_learners": name in old}
        records.append(facts | {"terms": row["terms"]} | seen | origin.groupdict())
    text = io.StringIO()
    writer = csv.DictWriter(text, list(records[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()


if __name__ == "__main__":
    LIST.write_text(listing(arguments(__doc__, [], repeats=1).data), "utf-8")

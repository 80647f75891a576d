"""A table is read rightly, or the advice of its warnings leads to the right graph."""

import ast
import contextlib
import csv
import io
import random
import re
import shlex
import warnings
from collections import Counter
from dataclasses import dataclass

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_mc
from nx_mc.cli.flag_values import graph_of
from nx_mc.cli.flags import parse
from nx_mc.files.request import Request
from tests.files.test_tables import read

_VALUE = r"(?:\[[^\]]*\]|'[^']*'|True|False)"
_OPTIONS = re.compile(rf"\w+={_VALUE}(?:, \w+={_VALUE})*")
GENERA = ["Abia", "Bebia", "Cebia"]


@dataclass(frozen=True)
class Sheet:
    text: str
    visits: Counter


@st.composite
def sheets(draw):
    rng = random.Random(draw(st.integers(0, 10**6)))
    plant, visitor = draw(
        st.sampled_from([("plant", "pollinator"), ("Host", "Parasite"), ("Blume", "Gast")])
    )
    placeholder = draw(st.sampled_from([None, "0", "NA", "no visitor", "unknown", "-"]))
    is_split, has_counts, has_notes, has_stray, has_trait = (draw(st.booleans()) for _ in range(5))
    rows = []
    visits = Counter()
    for _ in range(rng.randrange(30, 70)):
        flower = rng.randrange(6)
        name = [rng.choice(GENERA), rng.choice(["sp", "alba", "minor"])]
        count = rng.choice([1, 1, 1, 2, 3, 7]) if has_counts else 1
        if placeholder and rng.random() < 0.1:
            name = [placeholder, ""]
        else:
            visits[f"flower {flower}", " ".join(name)] += count
        row = {plant: f"flower {flower}"}
        if is_split:
            row |= {f"{visitor} genus": name[0], f"{visitor} species": name[1]}
        else:
            row[visitor] = " ".join(name).strip()
        row |= {"visits": count} if has_counts else {}
        row |= {"notes": rng.choice(["", "wet, cold\nand late", 'said "no"'])} if has_notes else {}
        row |= {"zq": rng.randrange(40)} if has_stray else {}
        row |= {"nectar score": flower % 4 + 1} if has_trait else {}
        rows.append(row)
    writer = csv.DictWriter(text := io.StringIO(), rows[0], delimiter=draw(st.sampled_from(",;\t")))
    writer.writeheader()
    writer.writerows(rows)
    return Sheet(text.getvalue(), visits)


def attempt(text, options):
    """Give the links that are read, and each set of options that a message offers."""
    found = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            G = read(text, **options)
            found = {(u, v): weight for u, v, weight in G.edges(data="weight", default=1)}
            messages = [str(warning.message) for warning in caught]
        except nx_mc.InputError as error:
            messages = [str(error)]
    calls = [
        ast.parse(f"f({offer})", mode="eval").body for offer in _OPTIONS.findall(" ".join(messages))
    ]
    return found, [{k.arg: ast.literal_eval(k.value) for k in call.keywords} for call in calls]


def leads_to(text, expected, options, depth):
    found, offers = attempt(text, options)
    if found == expected:
        return True
    return depth > 0 and any(leads_to(text, expected, options | o, depth - 1) for o in offers)


@settings(max_examples=120)
@given(sheets())
def test_following_the_advice_gives_the_right_graph(sheet):
    assert leads_to(sheet.text, sheet.visits, {}, 3)


@settings(max_examples=40)
@given(sheets())
def test_following_advice_settles_that_question(sheet):
    for offer in attempt(sheet.text, {})[1]:
        assert offer not in attempt(sheet.text, offer)[1]


@pytest.mark.parametrize(
    "options",
    [
        {"na_values": []},
        {"na_values": ["-9", "no visitor", ""]},
        {"sep": "\t"},
        {"source": "plant", "target": "type", "name_sep": " "},
        {"name_sep": False},
        {"source": ["genus", "species"], "target": "plant"},
        {"survey": ["site", "year"], "relation": ["eats", "lives on"]},
        {"attributes": ["site"], "weight": False},
    ],
)
def test_advice_to_a_user_of_the_command_does_the_same(options, tmp_path):
    rows = [
        "genus,species,plant,site,year,type",
        "Abia,sp,sage,s1,2015,eats",
        "Abia,minor,NA,s2,2016,eats",
        "Bebia,sp,-9,s3,2015,lives on",
        "Bebia,sp,sage,s3,2016,avoids",
    ]
    (path := tmp_path / "visits.tsv").write_text("\n".join(rows).replace(",", "\t"))
    flags = shlex.split(Request("", command=True).options(**options))
    with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore")
        by_flags = graph_of(parse(["links", str(path), *flags]))
        by_options = nx_mc.read_graph(path, **options)
    assert list(by_flags.nodes(data=True)) == list(by_options.nodes(data=True))
    assert list(by_flags.edges(data=True)) == list(by_options.edges(data=True))

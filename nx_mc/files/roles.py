"""The role of each column of a list: given by the user, or weighed from the columns' profiles."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from nx_mc.files.cells import is_blank, label, word
from nx_mc.files.compound_names import with_whole_names
from nx_mc.files.ends import Pair, choose_ends
from nx_mc.files.grid import SAMPLE, Grid
from nx_mc.files.header import has_header
from nx_mc.files.profiles import Profile, joined, profiles_of, sample_of
from nx_mc.files.request import Request, some
from nx_mc.files.time_columns import given_time, guessed_time
from nx_mc.files.weight_column import NO_CHANCE, guessed_weight


@dataclass(frozen=True)
class Roles:
    """`time` maps its parts, as `dates.composed` takes them, to columns; a whole one is "time".

    Rows whose `presence` is false are no links. The user said that `traits` describe nodes.
    """

    columns: list[Profile]
    named: bool
    ends: Pair
    weight: Profile | None
    presence: Profile | None
    time: dict[str, Profile]
    survey: Profile | None
    traits: list[Profile]

    @property
    def unused(self) -> list[Profile]:
        roles = [self.ends.source, self.ends.target, self.weight, self.presence, self.survey]
        used = [part for column in roles if column for part in column.parts or [column]]
        return [column for column in self.columns if column not in (*used, *self.time.values())]


def column_names(grid: Grid, named: bool) -> list[Any]:
    if not named:
        lengths = Counter(map(len, grid.rows[:SAMPLE]))
        usual = [size for size, count in lengths.items() if count >= max(lengths.values()) / 10]
        return [f"column {k + 1}" for k in range(max(2, *usual))]
    names: dict[Any, None] = {}
    for place, name in enumerate(map(label, grid.padded(0, 2))):
        name = f"column {place + 1}" if is_blank(name) else name
        names[f"{name} {place + 1}" if name in names else name] = None
    return list(names) + [f"column {k + 1}" for k in range(len(names), len(grid.rows[0]))]


def find_column(option: str, name: Any, columns: Sequence[Profile], request: Request) -> Profile:
    """Find a column by its name, however spelt, or by its position from 0."""
    for same in (lambda heading: heading == name, lambda heading: word(heading) == word(name)):
        for column in columns:
            if same(column.name):
                return column
    if str(name).removeprefix("-").isdecimal() and -len(columns) <= int(name) < len(columns):
        return columns[int(name)]
    names = some([column.name for column in columns], 12)
    raise request.error(f"{request.option(option)} names {name!r}, but the columns are {names}.")


def _given(columns: Sequence[Profile], request: Request) -> dict[str, list[Profile]]:
    """Find the columns that the options name, by the option."""
    headings = [column.name for column in columns]
    asked = {
        option: request.named_columns(option, headings)
        for option in ("source", "target", "weight", "survey", "time", "row_labels")
    }
    found = {
        option: [find_column(option, name, columns, request) for name in names]
        for option, names in (asked | {"attributes": request.attributes}).items()
        if names
    }
    for role, name in zip(asked, request.columns or (), strict=False):
        if getattr(request, role) is not None:
            both = f"{request.option('columns')} or {request.option(role)}"
            raise request.error(f"Pass either {both}, not both.")
        found[role] = [find_column("columns", name, columns, request)]
    if len(found.get("weight", ())) > 1:
        raise request.error(f"{request.option('weight')} takes one column. Add them up first.")
    if request.row_labels is True:
        found["row_labels"] = list(columns[:1])
    fitted = [column for column in columns if column.name == request.fitted_weight]
    if fitted and "weight" not in found and request.weight is None:
        found["weight"] = fitted
    # A site may be the survey, and also a part of the names of both ends.
    alone = [chosen[0] for role, chosen in found.items() if role != "survey" and len(chosen) == 1]
    if twice := [column for column in alone if alone.count(column) > 1]:
        raise request.error(f"The column {twice[0].name!r} is named twice. Give it one role.")
    return found


def _ends(
    free: list[Profile],
    given: dict[str, list[Profile]],
    named: bool,
    konect: bool,
    request: Request,
) -> Pair:
    source, target = (joined(given[end]) if end in given else None for end in ("source", "target"))
    if konect and source is None and target is None and len(free) > 1:
        source, target, *free = free
    candidates = [*with_whole_names(free), *filter(None, (source, target))]
    if len(candidates) < 2 <= len(free):  # the halves of a name are all that there is
        candidates = free
    if len(candidates) < 2:
        raise request.error("Those options leave no two columns for the ends of links.")
    candidates.sort(key=lambda column: column.place)
    return choose_ends(candidates, named, source, target, request)


def assign_roles(grid: Grid, konect: bool, request: Request) -> tuple[Roles, Grid]:
    """Give the roles, and the rows below any header."""
    named = has_header(grid, request)
    body = grid.without_repeated_header(request)[1:] if named else grid
    if not body.rows:
        raise request.error("It has a header, but no links below it.", grid.lines[0])
    columns = profiles_of(sample_of(body), column_names(grid, named))
    given = _given(columns, request)
    weight, survey = (
        joined(given[role]) if role in given else None for role in ("weight", "survey")
    )
    taken = [column for chosen in given.values() for column in chosen]
    free = [column for column in columns if column not in taken]
    ends = _ends(free, given, named, konect, request)
    in_ends = [part for end in (ends.source, ends.target) for part in end.parts or [end]]
    free = [column for column in free if column not in in_ends]

    time = {}
    if "time" in given:
        time = given_time(given["time"], request)
    elif request.time is not False:
        after_weight = [weight, *free] if weight and konect else free
        candidates = [column for column in after_weight if not (named and column.labels_rows)]
        time = guessed_time(candidates, named, konect, request)
    free = [column for column in free if column not in time.values()]
    presence = None
    if request.weight is not False:
        presence = next((c for c in free if _says_presence(c, ends)), None)
        if weight is None:
            candidates = [column for column in free if column is not presence]
            weight = guessed_weight(candidates, ends, named, len(columns), request)
    if survey is None and request.survey is None:
        survey = next((column for column in free if column.heading.text == "survey"), None)
    roles = Roles(columns, named, ends, weight, presence, time, survey, given.get("attributes", []))
    return roles, body


def _says_presence(column: Profile, ends: Pair) -> bool:
    if not (column.heading.is_presence and column.is_binary):
        return False
    return max(map(column.surprise_if_trait_of, (ends.source, ends.target))) < NO_CHANCE

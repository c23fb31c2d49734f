"""Whether each destination has a pair of columns, such as its spend and its revenue, and which is which.

The columns are first cut into like groups by their headings (`Groups`). The headings, a flag or even steps then say
which column of each group has the amounts.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xlsolver.tables.advice import Ambiguity, Meaning
from xlsolver.tables.cells import labels, words
from xlsolver.tables.cells.column import Column, chosen_column
from xlsolver.tables.cells.grid import REST, Grid
from xlsolver.tables.cells.kinds import NUMBER, as_label
from xlsolver.tables.returns.behaviour import MOST_SERIES, Behaviour, could_be_spent, rows_could_reach
from xlsolver.tables.returns.lists import list_meanings
from xlsolver.tables.returns.profile import NO_COLUMN, PAIRS, Hints, Profile
from xlsolver.tables.returns.rates import ask_if_rates
from xlsolver.tables.returns.reading import ColumnPairs

Role = list[Column]  # the first column of every group, or the second...
_SIZES = (2, 3, 4)  # A pair may have further columns beside it, such as its rate of return.
_JOINERS = " _-:,./()[]"
_MOST_COLUMNS = 400
_SAMPLE = 6


@dataclass(frozen=True, eq=False)
class Groups:
    grid: Grid  # from the last row of headings on
    heading_rows: int
    lead: Column | None  # a first column that is in no group
    roles: list[Role]
    are_headed_alike: bool

    @property
    def spent(self) -> list[Role]:
        """The roles whose headings are words for amounts."""
        return _headed_as(self.roles, words.means_amounts) or _headed_as(self.roles, words.means_used_up)

    @property
    def in_even_steps(self) -> list[Role]:
        return [role for role in self.roles if all(labels.evenly_spaced(column.values) for column in role)]

    @property
    def are_numbered(self) -> bool:
        """Whether only a number tells the groups apart, as in "Spend 1, Revenue 1, Spend 2, Revenue 2"."""
        return all(map(str.isdecimal, _stems([column.heading for column in self.roles[0]])))

    def names(self, pairs: Sequence[tuple[Column, Column]]) -> tuple[str, ...]:
        """What a pair's headings have in common, or the name above them, or the heading that differs between pairs."""
        candidates = (
            [_in_common(amount.heading, earned.heading) for amount, earned in pairs],
            [next(filter(None, map(_above, group)), "") for group in zip(*self.roles, strict=True)],
            [earned.heading for _, earned in pairs],
            [amount.heading for amount, _ in pairs],
        )
        distinct = (names for names in candidates if all(names) and len(set(names)) == len(names))
        return labels.numbered_where_blank(next(distinct, [""] * len(pairs)), "Destination")


def as_pairs(profile: Profile, hints: Hints) -> ColumnPairs | Ambiguity | None:
    if hints.units is not None or hints.layout not in (None, PAIRS) or hints.units_column == NO_COLUMN:
        return None
    across, down = groups_in(profile), groups_in(profile.turned)
    # Names that take turns down a column are more often those of offers.
    for groups in filter(None, (down if down and down.are_headed_alike and len(down.spent) == 1 else None, across)):
        if hints.layout == PAIRS or _are_named_pairs(groups, hints):
            return _choose_pairs(groups, hints)
        if not hints.units_column and _could_be_pairs(groups, hints.call.total):
            return _which_pairing(groups, groups.spent or groups.in_even_steps or groups.roles, hints)
    if hints.layout == PAIRS:
        raise profile.grid.error(
            "--layout pairs needs two columns for each destination: its amounts and their returns."
        )
    return None


def _are_named_pairs(groups: Groups, hints: Hints) -> bool:
    """Whether the headings pair up, and they or a flag say which of each pair is the amounts."""
    if not groups.are_headed_alike:
        return False
    if hints.units_column:
        return _told(groups, hints.units_column, "--units-column") is not None
    if len(groups.spent) != 1 or (groups.lead and words.means_used_up(groups.lead.heading)):
        return False
    # "Project, Cost 2025, Revenue 2025, Cost 2026, Revenue 2026" is a list.
    if groups.lead and (groups.are_numbered or words.means_destinations(groups.lead.heading)):
        return False
    if not all(labels.rising(column.values, 1) for column in groups.spent[0]):
        return False
    return bool(_headed_as(groups.roles, words.means_returns) or _headed_as(groups.roles, words.means_amounts))


def _told(groups: Groups, choice: str | None, flag: str) -> Role | None:
    index = chosen_column(groups.grid, choice, flag) if choice else None
    return next((role for role in groups.roles if any(column.index == index for column in role)), None)


def _headed_as(roles: list[Role], means: Callable[[str], bool]) -> list[Role]:
    return [role for role in roles if all(means(column.heading) for column in role)]


def _choose_pairs(groups: Groups, hints: Hints) -> ColumnPairs | Ambiguity:
    amounts = _told(groups, hints.units_column, "--units-column")
    amounts = amounts or (groups.spent or groups.in_even_steps or groups.roles)[0]
    others = [role for role in groups.roles if role is not amounts]
    told = _told(groups, hints.returns_column, "--returns-column")
    earnings = [told] if told else _headed_as(others, words.means_total_returns) or others
    if len(earnings) > 1:
        return _which_pairing(groups, [amounts], hints)
    pairs = list(zip(amounts, earnings[0], strict=True))
    behaviour = Behaviour.of((amount.numbers, earned.numbers) for amount, earned in pairs[:MOST_SERIES])
    evidence = "the call says so" if hints.layout else "headings that pair up"
    columns = tuple((amount.index, earned.index) for amount, earned in pairs)
    reading = ColumnPairs(groups.grid.turned, groups.heading_rows, groups.names(pairs), columns, evidence)
    return ask_if_rates(behaviour, [earned.heading for earned in earnings[0]], amounts[0].heading, hints) or reading


def _which_pairing(groups: Groups, amounts: list[Role], hints: Hints) -> Ambiguity:
    choices = [(amount, earned) for amount in amounts for earned in groups.roles if amount is not earned]
    meanings = [
        Meaning(f"{amount[0].title} earns {earned[0].title}", hints.advice.pairs(amount, earned))
        for amount, earned in choices[:3]
    ]
    first, line = groups.lead or groups.roles[0][0], groups.grid.column_word
    if first.is_figures and (groups.lead or not groups.are_headed_alike):
        meanings.append(Meaning(f"{first.title} is everyone's amounts", hints.advice.amounts_in(first)))
    if not groups.lead and rows_could_reach(first, hints.call.total):
        meanings.append(Meaning(f"each {line} is a destination", hints.advice.counted(first)))
    elif groups.lead and (first.is_text or first.is_numbering):
        meanings += list_meanings([column for role in groups.roles for column in role], hints)[:1]
    if first.is_text and groups.are_numbered:
        meanings.insert(0, Meaning(f"each {groups.grid.row_word} is a destination", "give it one offer a row."))
    return Ambiguity(f"the {line}s come in pairs", meanings)


def _could_be_pairs(groups: Groups, total: float | None) -> bool:
    lead, in_even_steps = groups.lead, groups.in_even_steps
    if not groups.are_headed_alike:
        # Every other column runs in even steps, and the first is not headed as everyone's amounts.
        first, second = groups.roles[0][:2]
        is_named = words.means_used_up(first.heading) and not words.means_used_up(second.heading)
        is_shared = is_named or (first.headed and (not first.heading or labels.counts(first.values)))
        return not lead and not is_shared and in_even_steps == groups.roles[:1]
    if len(groups.spent) == 1 and _headed_as(groups.roles, words.means_returns):
        return True
    if lead and lead.is_figures and (not lead.is_numbering or words.means_amounts(lead.heading)):
        return False  # "Budget, North A, North B, South A, South B" has four destinations.
    costs = [role for role in groups.roles if all(could_be_spent(column, total) for column in role)]
    if total is None:
        return any(role in in_even_steps or not any((column.values % 5).any() for column in role) for role in costs)
    return bool(costs) and (len(in_even_steps) == 1 or total > len(costs[0][0].numbers))


def groups_in(profile: Profile) -> Groups | None:
    """The groups that the headings show, or else the columns two by two. Later columns without figures are in none."""
    grid, heading_rows = profile.grid, int(profile.top_is_text)
    if not 4 <= grid.width <= _MOST_COLUMNS or grid.height < 2 or (grid.turned and not heading_rows):
        return None
    if heading_rows and grid.height > 2 and labels.top_is_text(grid.part(REST)):
        profile, heading_rows = Profile(grid.part(REST)), 2
    has_figures = (profile.grid.kinds[int(heading_rows > 0) :] == NUMBER).any(axis=0)
    kept = [index for index in grid.filled_columns().tolist() if has_figures[index] or index == 0]
    columns = [profile.column(index, heading_rows > 0) for index in kept]

    choices = [
        Groups(profile.grid, heading_rows, columns[0] if start else None, roles, _are_headed_alike(roles))
        for size in _SIZES
        if (start := len(columns) % size) <= 1 and len(columns) >= 2 * size
        for roles in _arrangements(columns[start:], size)
    ]
    best = max(choices, key=lambda groups: (groups.are_headed_alike, len(groups.spent) == 1), default=None)
    if best and not best.are_headed_alike:
        best = choices[0]
    return best if best and all(column.is_figures for role in best.roles for column in role[:_SAMPLE]) else None


def _are_headed_alike(roles: list[Role]) -> bool:
    """As "TV spend, TV revenue, Radio spend, Radio revenue" are, or "Spend, TV, Spend, Radio"."""
    headings = [[column.heading for column in role[:_SAMPLE]] for role in roles]
    if not all(map(all, headings)):
        return False
    stems = [own for own in map(_stems, headings) if any(own)]
    are_named = all(map(words.means_used_up, headings[0])) and all(map(words.means_returns, headings[1]))
    are_alike = are_named or all(own == stems[0] for own in stems)
    are_distinct = len({role[0] for role in headings}) == len(roles)
    return are_alike and are_distinct


def _stems(headings: list[str]) -> list[str]:
    """Each heading without the start and end that all of them share."""
    start = len(_common_start(headings))
    end = len(_common_start([heading[start:][::-1] for heading in headings]))
    return [heading[start : len(heading) - end].strip(_JOINERS).casefold() for heading in headings]


def _common_start(texts: Sequence[str]) -> str:
    shortest = min(texts, key=len)
    differing = (place for place, letter in enumerate(shortest) if any(text[place] != letter for text in texts))
    return shortest[: next(differing, len(shortest))]


def _arrangements(columns: list[Column], size: int) -> tuple[list[Role], list[Role]]:
    """Each group's columns together, or all the spends and then all the revenues."""
    count = len(columns) // size
    return [columns[role::size] for role in range(size)], [columns[role * count :][:count] for role in range(size)]


def _in_common(first: str, second: str) -> str:
    own, other = (heading.replace("_", " ").split() for heading in (first, second))
    if len(own) > 1 or len(other) > 1 or first.isascii():
        return " ".join(word for word in own if word in other and not words.is_measure(word)).strip(_JOINERS)
    start, end = _common_start([first, second]), _common_start([first[::-1], second[::-1]])[::-1]
    return max(start, end, key=len).strip(_JOINERS)


def _above(column: Column) -> str:
    """In a file, the row of group names is left out of the table, but still there."""
    source, (row, place) = column.grid.source, column.grid.origin(0, column.index)
    return as_label(source.cells[(row - 1) * source.width + place]) if row and not column.grid.turned else ""

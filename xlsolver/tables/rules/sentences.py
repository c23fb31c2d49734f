"""What a goal or a rule says, with its names turned into positions. Rows and columns count from 0."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from xlsolver.model.milp.rules import EachKind, GoalKind, Sign

Comparison = Literal["=", "<>", "<", "<=", ">", ">="]
Measure = Literal["sum", "average", "share"]


@dataclass(frozen=True)
class Term:
    """`factor` times the quantities, added up: each times its figure in `column`, or that of one `row`, or all as
    they are.

    With `once`, a row that is taken counts as a quantity of 1, so `count` is all of them, once. With `once_per` as
    well, each group of that column counts once if any of its rows is taken. `to` is the second name in a grid's
    "Aba to Onne", whose first is `column`. A name that a grid has for a row and for a column alike
    `is_either`, and has the first place. A term that `was_on_the_right` has had its sign changed.
    """

    factor: Fraction = Fraction(1)
    column: int | None = None
    row: int | None = None
    once: bool = False
    once_per: int | None = None
    to: int | None = None
    is_either: bool = False
    was_on_the_right: bool = False

    @property
    def is_plain_column(self) -> bool:
        return self.column is not None and not self.once and self.to is None


@dataclass(frozen=True)
class Where:
    """A column against a value. Under "=" and "<>" there may be several, of which a row has any or none.

    A text is spelt as the column first spells it, or else as it was typed, as a date is. A blank is "".
    """

    column: int
    values: tuple[str | float, ...]
    comparison: Comparison = "="


@dataclass(frozen=True)
class Goal:
    """A sum over the rows that meet every `where`, and what is wanted of it.

    "none" is a skipped goal, with no terms. "closest" has a `target`. "even", "largest" and "smallest" are of the sums
    of the groups in the column `per`. `within` is the gap that is accepted: an amount, or a share of the best.
    """

    text: str
    terms: tuple[Term, ...]
    maximises: bool
    kind: GoalKind = "sum"
    per: int | None = None
    target: Fraction = Fraction(0)
    within: Fraction | None = None
    within_is_share: bool = False
    where: tuple[Where, ...] = ()


@dataclass(frozen=True)
class SumSentence:
    """`terms` against `bound`, over the rows that meet every `where`, for each value in the column `per`.

    Whatever stood on the right has been moved into `terms`, but for plain columns. Those are `bound_columns`: with
    `per`, each adds its group's one figure to the bound. "needs" and "or" are sums too.
    """

    text: str
    terms: tuple[Term, ...]
    sign: Sign
    bound: Fraction
    where: tuple[Where, ...] = ()
    per: int | None = None
    bound_columns: tuple[Term, ...] = ()
    measure: Measure = "sum"
    typed_bound: str = field(default="", compare=False)  # if it is one number, such as "40%"


@dataclass(frozen=True)
class EachSentence:
    """A demand on every quantity. Its figure is in `column`, or else is `number` for every row."""

    text: str
    kind: EachKind
    column: int | None
    number: float
    where: tuple[Where, ...] = ()
    typed_bound: str = field(default="", compare=False)


Sentence = SumSentence | EachSentence


@dataclass(frozen=True)
class PhraseSentence:
    """A rule in a phrase of one kind of input, such as "Ann with Bo". `places` has the position of each name."""

    text: str
    phrase: str
    places: tuple[int, ...]

"""The styles of cells. Whatever has a colour also has a border, weight or slant, so that it reads in grey."""

from dataclasses import dataclass, field, replace

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat

NAVY = "1F3A5F"
BLUE = "3B76AF"
ORANGE = "D9730D"
INK = "1F2933"
GREY = "5F6B7A"
RULE = "D9DEE5"
SKY = "9DC0E3"
DEEP_SKY = "6FA3D6"
SLATE = "D5D8DC"
MIST = "EAF0F7"
CREAM = "FFF8DC"
PEACH = "FDE3C8"
GOLD = "C9B26B"


def _font(color: str = INK, size: int = 11, *, bold: bool = False, italic: bool = False) -> Font:
    return Font(name="Calibri", family=2, size=size, color=color, bold=bold, italic=italic)


def _fill(color: str) -> PatternFill:
    # A cell takes a solid fill's foreground colour, a conditional format its background colour.
    return PatternFill("solid", fgColor=color, bgColor=color)


def _box(color: str) -> Border:
    side = Side("thin", color=color)
    return Border(left=side, right=side, top=side, bottom=side)


_LEFT = Alignment("left", "center")
_RIGHT = Alignment("right", "center")
_WRAPPED = Alignment("left", "center", wrap_text=True)
_CENTRED = Alignment("center", "center", wrap_text=True)
_GAP = Side("thick", color="FFFFFF")


@dataclass(frozen=True)
class Style:
    font: Font = field(default_factory=_font)
    alignment: Alignment = field(default_factory=lambda: _RIGHT)
    fill: PatternFill = field(default_factory=PatternFill)
    border: Border = field(default_factory=Border)


def flush_left(style: Style) -> Style:
    """`style` on one line from the left, so that a long text runs on over empty cells."""
    return replace(style, alignment=_LEFT)


TITLE = Style(_font(NAVY, 18, bold=True), _LEFT)
CAPTION = Style(_font(NAVY, 13, bold=True), _LEFT)
WRAPPED_CAPTION = Style(_font(NAVY, 12, bold=True), _WRAPPED)
NOTE = Style(_font(GREY, 10), _WRAPPED)
PROSE = Style(alignment=_WRAPPED)
BANNER = Style(_font(NAVY, bold=True), _WRAPPED)

PLAIN = Style()
FIGURE = Style(border=Border(bottom=Side("thin", color=RULE)))
LABEL = replace(FIGURE, alignment=_WRAPPED)
INDENTED_LABEL = replace(FIGURE, alignment=Alignment("left", "center", wrap_text=True, indent=1))
REMARK = replace(INDENTED_LABEL, font=_font(GREY, 10))
ROW_HEADING = replace(FIGURE, font=_font(NAVY, bold=True))
HEADING = Style(
    _font(NAVY, bold=True),
    Alignment("right", "center", wrap_text=True),
    _fill(MIST),
    Border(bottom=Side("thin", color=NAVY)),
)
LABEL_HEADING = replace(HEADING, alignment=_WRAPPED)
REMARK_HEADING = replace(HEADING, alignment=REMARK.alignment)
SUM = Style(_font(bold=True), border=Border(top=Side("thin", color=NAVY)))
STATE = Style(_font(NAVY, bold=True))
ASIDE = Style(_font(GREY, 10, italic=True))
HINT = Style(_font(ORANGE, 10, bold=True), _LEFT)

BOXED = Style(border=_box(RULE))
BARRED = Style(fill=_fill(SLATE), border=_box(RULE))

INPUT = Style(_font("0000C0"), _RIGHT, _fill(CREAM), _box(GOLD))
LABEL_INPUT = replace(INPUT, alignment=_WRAPPED)
HEADING_INPUT = replace(INPUT, font=_font("0000C0", bold=True), alignment=HEADING.alignment)
INDENTED_INPUT = replace(INPUT, alignment=INDENTED_LABEL.alignment)
LABEL_HEADING_INPUT = replace(HEADING_INPUT, alignment=INDENTED_LABEL.alignment)
LABEL_NAME_INPUT = replace(HEADING_INPUT, alignment=_WRAPPED)

TILE_LABEL = Style(_font(GREY, 10, bold=True), _CENTRED, _fill(MIST), Border(left=_GAP, right=_GAP))
TILE_FIGURE = replace(
    TILE_LABEL, font=_font(NAVY, 22, bold=True), alignment=Alignment("center", "center", shrink_to_fit=True)
)
TILE_NOTE = replace(TILE_LABEL, font=_font(GREY, 9), alignment=Alignment("center", "top", wrap_text=True))

CHOSEN = Style(_font(bold=True), fill=_fill(PEACH), border=_box(INK))
# From the closest calls to the furthest. They differ in lightness alone.
HEAT = (
    Style(_font("FFFFFF", bold=True), fill=_fill("27578A")),
    Style(fill=_fill("7FAAD4")),
    Style(fill=_fill("C3D8ED")),
    Style(fill=_fill("EEF4FA")),
)
NO_HEAT = Style(_font("8792A0"))
KEY = Style(_font(GREY, 10), Alignment("left", "center", indent=1))

SLIP = Style(_font("A61B1B", bold=True), fill=_fill("FBDADA"), border=_box("A61B1B"))
CONSEQUENCE = replace(FIGURE, font=_font(italic=True), fill=_fill(PEACH))
ROUNDING = replace(FIGURE, fill=_fill(MIST))

WHEN_WARNING = DifferentialStyle(font=Font(bold=True, color="A61B1B"), fill=_fill("FBDADA"))
WHEN_BEST = DifferentialStyle(font=Font(bold=True, color=NAVY), fill=_fill("D6E4F3"))
WHEN_CHOSEN = DifferentialStyle(font=Font(bold=True, color=INK), fill=_fill(PEACH), border=_box(INK))
WHEN_OUTCOME = DifferentialStyle(fill=_fill("F3F5F8"))
WHEN_CHOICE = DifferentialStyle(fill=_fill("F3F5F8"), numFmt=NumberFormat(0, "General"))
WHEN_ASIDE = DifferentialStyle(font=Font(italic=True, color="8792A0"))
WHEN_LEFT = DifferentialStyle(font=Font(italic=True, color=GREY))
WHEN_STALE = DifferentialStyle(font=Font(strike=True, color="8792A0"))
WHEN_BARRED = DifferentialStyle(fill=_fill(SLATE))
WHEN_NOTHING = DifferentialStyle(font=Font(color="B4BCC6"))
WHEN_MARGIN = DifferentialStyle(font=Font(bold=True), fill=_fill("F7E9B5"))

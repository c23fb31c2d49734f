"""Native Excel charts in the workbook's colours, each tied to a range of cells."""

from typing import Any

from openpyxl.chart import BarChart, ScatterChart
from openpyxl.chart.axis import NumericAxis
from openpyxl.chart.data_source import AxDataSource, NumDataSource, NumFmt, NumRef, StrRef
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series, SeriesLabel, XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RegularTextRun

from xlsolver.workbook import styles
from xlsolver.workbook.area import Area
from xlsolver.workbook.page import Page

POINT = 12700  # In the drawing format's units.
# A scale chooses its own steps, so the cells' format could round them to 0, 1, 1, 2, 2.
SCALE = "[>=1000]#,##0;[<=-1000]-#,##0;General"
NO_SCALE = ";;;"


def add_bar_chart(page: Page, place: Area, title: str, names: Area, units: Area, limits: Area | None = None) -> None:
    """Each bar lies over a grey one for its limit, if there are `limits`."""
    layers = [("Capacity", limits, styles.RULE)] if limits else []
    series = [
        Series(
            idx=order,
            order=order,
            tx=SeriesLabel(v=name),
            cat=AxDataSource(strRef=StrRef(names.absolute)),
            val=_numbers(figures),
            spPr=GraphicalProperties(solidFill=color),
            invertIfNegative=False,
        )
        for order, (name, figures, color) in enumerate([*layers, ("Units", units, styles.BLUE)])
    ]
    chart = BarChart(barDir="bar", gapWidth=55, overlap=100 if limits else None, varyColors=False, ser=series)
    chart.x_axis.scaling.orientation = "maxMin"
    chart.x_axis.tickLblSkip = 1
    chart.x_axis.axPos, chart.y_axis.axPos = "l", "b"
    chart.y_axis.scaling.min = 0
    _place(page, place, chart, _title(title))
    # A scale would only repeat the labels.
    series[-1].dLbls = _value_labels("outEnd")
    chart.y_axis.majorGridlines = None
    chart.y_axis.numFmt = NumFmt(NO_SCALE)
    chart.y_axis.spPr = GraphicalProperties(ln=LineProperties(noFill=True))


def add_curve_chart(
    page: Page, place: Area, title: str | Area, curve: Area, chosen: Area, *axes: str, known: Area | None = None
) -> None:
    """`curve` and `chosen` have two columns, x and y, and `axes` are their titles.

    With the `known` points, the rest of the curve is drawn as an estimate.
    """
    line = _xy_series(curve, "Estimated" if known else axes[1], order=0)
    line.spPr = GraphicalProperties(ln=LineProperties(solidFill=styles.BLUE, w=2 * POINT))
    line.marker = _marker("circle", 4, styles.BLUE) if curve.height <= 45 and not known else Marker("none")
    series = [line]
    if known:
        line.spPr = GraphicalProperties(ln=LineProperties(solidFill=styles.BLUE, w=POINT * 3 // 2, prstDash="sysDash"))
        series.append(_dots(known, "Given", len(series), _marker("circle", 7, styles.NAVY)))
    point = _dots(chosen, "The best plan", len(series), _marker("diamond", 12, styles.ORANGE))
    point.dLbls = _value_labels("t")
    point.dLbls.spPr = GraphicalProperties(solidFill="FFFFFF", ln=LineProperties(noFill=True))
    chart = ScatterChart(scatterStyle="lineMarker", varyColors=False, ser=[*series, point])
    chart.x_axis.majorGridlines = None
    chart.x_axis.axPos = "b"
    chart.x_axis.title, chart.y_axis.title = (_title(text, size=9, color=styles.GREY) for text in axes)
    _place(page, place, chart, _title(title))


def _place(page: Page, place: Area, chart: Any, title: Title) -> None:
    chart.title, chart.legend = title, None
    chart.roundedCorners = False
    chart.graphical_properties = GraphicalProperties(solidFill="FFFFFF", ln=LineProperties(noFill=True))
    for axis in (chart.x_axis, chart.y_axis):
        # Excel hides an axis unless the file says that it is not deleted.
        axis.delete = False
        axis.majorTickMark = axis.minorTickMark = None
        axis.tickLblPos, axis.crosses = "low", "autoZero"
        axis.numFmt = NumFmt(SCALE)
        axis.txPr = _lettering(9, styles.GREY)
        axis.spPr = _hairline()
        if isinstance(axis, NumericAxis):
            axis.crossBetween = "between" if isinstance(chart, BarChart) else "midCat"
    chart.y_axis.majorGridlines.spPr = _hairline()
    start = AnchorMarker(col=place.left - 1, colOff=8 * POINT, row=place.top - 1)
    chart.anchor = TwoCellAnchor(_from=start, to=AnchorMarker(col=place.right, row=place.bottom))
    page.sheet.add_chart(chart)
    page.reserve(place)


def _xy_series(points: Area, name: str, order: int) -> XYSeries:
    across = AxDataSource(numRef=NumRef(points.column(0).absolute))
    values = _numbers(points.column(1))
    return XYSeries(idx=order, order=order, tx=SeriesLabel(v=name), xVal=across, yVal=values, smooth=False)


def _dots(points: Area, name: str, order: int, marker: Marker) -> XYSeries:
    series = _xy_series(points, name, order)
    series.spPr = GraphicalProperties(ln=LineProperties(noFill=True))
    series.marker = marker
    return series


def _numbers(area: Area) -> NumDataSource:
    return NumDataSource(numRef=NumRef(area.absolute))


def _marker(symbol: Any, size: int, color: str) -> Marker:
    return Marker(symbol, size, GraphicalProperties(solidFill=color, ln=LineProperties(solidFill=color)))


def _value_labels(position: Any) -> DataLabelList:
    hidden = dict.fromkeys(["showLegendKey", "showCatName", "showSerName", "showPercent", "showBubbleSize"], False)
    return DataLabelList(dLblPos=position, showVal=True, txPr=_lettering(9, styles.INK, bold=True), **hidden)


def _hairline() -> GraphicalProperties:
    return GraphicalProperties(ln=LineProperties(solidFill=styles.RULE, w=POINT * 3 // 4))


def _title(source: str | Area, size: int = 11, color: str = styles.NAVY) -> Title:
    lettering = _lettering(size, color, bold=color == styles.NAVY)
    if isinstance(source, Area):
        return Title(tx=Text(strRef=StrRef(source.absolute)), txPr=lettering, overlay=False)
    paragraph = lettering.p[0]
    paragraph.r = [RegularTextRun(rPr=paragraph.pPr.defRPr, t=source)]
    return Title(tx=Text(rich=lettering), overlay=False)


def _lettering(size: int, color: str, *, bold: bool = False) -> RichText:
    letters = CharacterProperties(sz=100 * size, b=bold, solidFill=color)
    paragraph = Paragraph(pPr=ParagraphProperties(defRPr=letters), endParaRPr=letters)
    paragraph.r = []
    return RichText(p=[paragraph])

"""Charts on slides: PowerPoint's own, each with its data in an embedded workbook."""

import io
import math
from collections.abc import Sequence
from typing import Any

from pptx.chart.data import CategoryChartData
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.enum.dml import MSO_LINE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from lapcore.inputs.spreadsheets.write import new_workbook
from lapcore.modelling.wording import decimals, shortened
from lapcore.views import palette
from lapcore.views.charts.charts import LONGEST_LABEL, Calendar, Chart, Series, Waterfall
from lapcore.views.reports.slides.shapes import Box, fill, paint, write
from lapcore.views.reports.text_metrics import INK, MUTED, RULE, printable, text_width

_SIZE, _SMALLEST = 12, 8
_SLANT = -45 * 60_000
_GRID = "#E6ECEF"
_MOST_MARKERS = 14
_MOST_SITES = 16


class _Data(CategoryChartData):
    @property
    def xlsx_blob(self) -> bytes:
        """The library's own workbook would turn a name such as =1+1 into a formula."""
        buffer = io.BytesIO()
        with new_workbook(buffer) as workbook:
            sheet = workbook.add_worksheet("Sheet1")
            sheet.set_column(0, len(self), 24)
            sheet.write_column(1, 0, [category.label for category in self.categories])
            for column, series in enumerate(self, start=1):
                sheet.write_column(0, column, [series.name, *series.values])
        return buffer.getvalue()


def add_chart(shapes: Any, box: Box, chart: object, description: str) -> None:
    if isinstance(chart, Waterfall):
        frame = _waterfall(shapes, box, chart)
    elif isinstance(chart, Calendar):
        frame = _calendar(shapes, box, chart)
    else:
        assert isinstance(chart, Chart)
        frame = _chart(shapes, box, chart)
    frame.element.nvGraphicFramePr.cNvPr.set("descr", printable(description))


def is_native(chart: object) -> bool:
    if isinstance(chart, Calendar):
        return len(chart.sites) <= _MOST_SITES
    return isinstance(chart, Waterfall) or (
        isinstance(chart, Chart) and bool(chart.categories and chart.series)
    )


def _chart(shapes: Any, box: Box, chart: Chart) -> Any:
    series = sorted(chart.series, key=lambda each: each.line)
    if chart.totals:
        # A stack has no label of its own, so an empty bar on top carries one. It has no name or colour, since
        # LibreOffice would hide the wrong entry of the legend.
        series.append(Series("\N{ZERO WIDTH SPACE}", [0] * len(chart.totals), palette.NEUTRAL))
    marking = bool(chart.marked) and not chart.horizontal
    if marking:
        tops = [_top(chart, at) if at in chart.marked else math.nan for at in range(len(chart.categories))]
        series.append(Series(chart.marked_as, tops, palette.EXTRA, line=True))
    count, stacked = len(chart.categories), chart.layout == "stacked"
    if chart.horizontal:
        box = Box(box.left, box.top, box.width, min(box.height, 130 + 70 * count))
    frame = _plot(shapes, box, chart.categories, series, stacked=stacked, horizontal=chart.horizontal)
    native, values = frame.chart, [value for each in series for value in each.values if math.isfinite(value)]
    largest = max(map(abs, values), default=0)
    _titles(native, chart.category_title, chart.value_title)
    native.value_axis.tick_labels.number_format = _axis_format(largest, chart.kind)
    if not series[0].line:
        bars = native.plots[0]
        bars.gap_width = 220 if count < 3 and not chart.horizontal else 45
        bars.overlap = 100 if chart.layout != "grouped" else -5
        if min(values, default=0) >= 0:
            native.value_axis.minimum_scale = 0
        elif chart.horizontal and chart.labelled and not stacked:
            # Room for the lowest bar's label, which would run into the names.
            span = max(*values, 0) - min(values)
            power = 10 ** math.floor(math.log10(span / 5))
            step = next(power * times for times in (1, 2, 5, 10) if power * times >= span / 5)
            lowest = step * math.floor((min(values) - 0.2 * span) / step)
            native.value_axis.minimum_scale, native.value_axis.major_unit = lowest, step
    if chart.labelled and not stacked:
        for each in native.plots[0].series:
            labels = each.data_labels
            labels.show_value, labels.position = True, XL_LABEL_POSITION.OUTSIDE_END
            labels.number_format, labels.number_format_is_linked = _label_format(values, chart.kind), False
            labels.font.size = Pt(_SIZE - 1)
    if marking:
        marks = native.series[len(series) - 1]
        fill(marks.format.line, None)
        marks.marker.style, marks.marker.size = XL_MARKER_STYLE.DIAMOND, 9
    if not chart.horizontal:
        _space_labels(native, chart.categories, box, thinned=count > 10)
    native.has_legend = len(series) > 1
    if native.has_legend:
        native.legend.position, native.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
        crowded = sum(len(each.name) for each in series) > 120
        native.legend.font.size = Pt(_SIZE - 2 * crowded)
    if chart.totals:
        texts = [chart.text(total, short=True) if total else " " for total in chart.totals]
        _label(native.series[len(chart.series)], texts, XL_LABEL_POSITION.INSIDE_BASE)
        fill(native.series[len(chart.series)].format, None)
        native.value_axis.maximum_scale = float(f"{1.2 * max(chart.totals):.2g}") or 1
    return frame


def _top(chart: Chart, at: int) -> float:
    if chart.totals:  # above the label
        return chart.totals[at] + 0.12 * max(chart.totals)
    bars = [each.values[at] for each in chart.series if not each.line]
    return sum(bars) if bars and chart.layout == "stacked" else max(each.values[at] for each in chart.series)


def _waterfall(shapes: Any, box: Box, chart: Waterfall) -> Any:
    """Stacked columns on an invisible base, which every version of Office can edit."""
    levels, gap = chart.levels, [math.nan]
    falls, rises = (
        [sign * step if sign * step > 0 else math.nan for step in chart.steps] for sign in (-1, 1)
    )
    series = [
        Series("Base", [*gap, *map(min, levels, levels[1:]), *gap], palette.NEUTRAL),
        Series(chart.labels[0], [levels[0], *gap * len(levels)], palette.AS_IS),
        Series("Fall", [*gap, *falls, *gap], palette.SAVING),
        Series("Rise", [*gap, *rises, *gap], palette.EXTRA),
        Series(chart.labels[-1], [*gap * len(levels), levels[-1]], palette.TO_BE),
        Series("Label height", chart.tops, palette.NEUTRAL, line=True),
    ]
    frame = _plot(shapes, box, chart.labels, series, stacked=True)
    native = frame.chart
    base, *_, words = native.series
    fill(base.format, None)
    fill(words.format.line, None)
    words.marker.style = XL_MARKER_STYLE.NONE
    _label(words, chart.texts, XL_LABEL_POSITION.ABOVE)
    native.plots[0].gap_width, native.has_legend = 40, False
    _titles(native, "", chart.value_title)
    native.value_axis.minimum_scale = chart.floor
    native.value_axis.tick_labels.number_format = _axis_format(max(levels), "money")
    _space_labels(native, chart.labels, box, thinned=False)
    return frame


def _calendar(shapes: Any, box: Box, chart: Calendar) -> Any:
    """Stacked bars of periods, shut and open by turns."""
    series = []
    ends = [0] * len(chart.sites)
    for turn in range(max(map(len, chart.stretches))):
        found = [
            runs[turn] if turn < len(runs) else (end, end - 1)
            for runs, end in zip(chart.stretches, ends, strict=True)
        ]
        series.append(
            Series("Shut", [first - end for (first, _), end in zip(found, ends, strict=True)], RULE)
        )
        series.append(Series("Open", [last + 1 - first for first, last in found], chart.colour))
        ends = [last + 1 for _, last in found]
    series.append(Series("Shut", [len(chart.periods) - end for end in ends], RULE))
    box = Box(box.left, box.top, box.width, min(box.height, 110 + 45 * len(ends)))
    frame = _plot(shapes, box, chart.sites, series, stacked=True, horizontal=True)
    native = frame.chart
    native.plots[0].gap_width, native.has_legend = 60, True
    native.legend.position, native.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
    for number in range(len(series) - 1, 1, -1):
        hidden = f'<c:legendEntry {nsdecls("c")}><c:idx val="{number}"/><c:delete val="1"/></c:legendEntry>'
        native.legend._element.insert(1, parse_xml(hidden))
    _titles(native, "", "End of period")
    axis = native.value_axis
    axis.minimum_scale, axis.maximum_scale, axis.major_unit = (
        0,
        len(chart.periods),
        -(-len(chart.periods) // 14),
    )
    return frame


def _plot(
    shapes: Any,
    box: Box,
    categories: Sequence[str],
    series: Sequence[Series],
    *,
    stacked: bool,
    horizontal: bool = False,
) -> Any:
    """Bars, and after them lines."""
    data = _Data()
    data.categories = [shortened(printable(name), LONGEST_LABEL) for name in categories]
    for each in series:
        values = [float(value) if math.isfinite(value) else None for value in each.values]
        data.add_series(shortened(printable(each.name), LONGEST_LABEL), values)
    kind = XL_CHART_TYPE[f"{'BAR' if horizontal else 'COLUMN'}_{'STACKED' if stacked else 'CLUSTERED'}"]
    frame = shapes.add_chart(kind, *box.lengths, data)
    native = frame.chart
    if not horizontal:
        _as_lines(native, sum(each.line for each in series))
    native.has_title, native.font.size = False, Pt(_SIZE)
    paint(native.font.color, INK)
    for drawn, each in zip(native.series, series, strict=True):
        if each.line and not horizontal:
            fill(drawn.format.line, each.colour)
            drawn.format.line.width, drawn.smooth = Pt(2), False
            drawn.format.line.dash_style = MSO_LINE.DASH if each.dashed else MSO_LINE.SOLID
            dots = len(categories) == 1 or (len(categories) <= _MOST_MARKERS and not each.dashed)
            drawn.marker.style, drawn.marker.size = (
                XL_MARKER_STYLE.CIRCLE if dots else XL_MARKER_STYLE.NONE,
                6,
            )
            fill(drawn.marker.format, each.colour)
            fill(drawn.marker.format.line, each.colour)
        else:
            fill(drawn.format, each.colour)
            drawn.invert_if_negative = False
    names, amounts = native.category_axis, native.value_axis
    names.major_tick_mark = amounts.major_tick_mark = XL_TICK_MARK.NONE
    names.tick_label_position, names.reverse_order = XL_TICK_LABEL_POSITION.LOW, horizontal
    if horizontal:
        # With the first name on top, the scale would be there too.
        amounts._element.find(qn("c:crosses")).set("val", "max")
    fill(names.format.line, RULE)
    fill(amounts.format.line, None)
    fill(amounts.major_gridlines.format.line, _GRID)
    paint(amounts.tick_labels.font.color, MUTED)
    amounts.tick_labels.font.size = Pt(_SIZE - 1)
    return frame


def _as_lines(native: Any, count: int) -> None:
    """Move the last series to a line chart on the same axes. The library makes no mixed charts."""
    if not count:
        return
    bars = native.plots[0]._element
    axes = "".join(f'<c:axId val="{axis.get("val")}"/>' for axis in bars.findall(qn("c:axId")))
    lines = parse_xml(
        f'<c:lineChart {nsdecls("c")}><c:grouping val="standard"/><c:varyColors val="0"/>'
        f'<c:marker val="1"/>{axes}</c:lineChart>'
    )
    for position, series in enumerate(bars.findall(qn("c:ser"))[-count:], start=2):
        for only_for_bars in series.findall(qn("c:invertIfNegative")):
            series.remove(only_for_bars)
        lines.insert(position, series)
    bars.addnext(lines)
    if bars.find(qn("c:ser")) is None:
        bars.getparent().remove(bars)


def _label(series: Any, texts: Sequence[str], position: XL_LABEL_POSITION) -> None:
    for point, text in zip(series.points, texts, strict=True):
        write(point.data_label.text_frame.paragraphs[0], text, _SIZE, bold=True)
        point.data_label.position = position
    for shown in series._element.xpath("c:dLbls/c:showVal"):
        shown.set("val", "0")


def _titles(native: Any, names: str, amounts: str) -> None:
    for axis, title in ((native.category_axis, names), (native.value_axis, amounts)):
        if title:
            write(axis.axis_title.text_frame.paragraphs[0], title, _SIZE - 1, MUTED)


def _space_labels(native: Any, names: Sequence[str], box: Box, *, thinned: bool) -> None:
    """A few names wrap, and shrink until their words fit. A long run of them slants, and is thinned."""
    axis, room = native.category_axis, (box.width - 90) / len(names)
    pieces = names if thinned else [word for name in names for word in shortened(name, LONGEST_LABEL).split()]
    widest = max((text_width(piece, 1) for piece in pieces), default=1) + 0.6
    size = _SIZE - 1 if thinned else min(int(room / widest), _SIZE)
    axis.tick_labels.font.size = Pt(max(size, _SMALLEST))
    (body,) = axis._element.xpath("c:txPr/a:bodyPr")
    if size >= _SMALLEST and widest * size <= room:
        body.attrib.update({"rot": "0", "vert": "horz"})
        return
    # LibreOffice ignores the thinning, and would break level words into letters.
    body.attrib.update({"rot": str(_SLANT), "vert": "horz"})
    skip = parse_xml(f'<c:tickLblSkip {nsdecls("c")} val="{math.ceil(1.7 * _SIZE / room)}"/>')
    axis._element.find(qn("c:noMultiLvlLbl")).addprevious(skip)


def _axis_format(largest: float, kind: str) -> str:
    if kind == "percent":
        return "0%" if largest > 0.1 else "0.0%" if largest > 0.01 else "0.00%"
    return "#,##0" if largest >= 100 else "General"


def _label_format(values: Sequence[float], kind: str) -> str:
    if kind == "percent":
        return "0.0%;-0.0%;"  # nothing at 0
    largest = max(map(abs, values), default=0)
    places = 0 if all(value == round(value) for value in values) else decimals(largest)
    return f"#,##0.{'0' * places}".rstrip(".")

"""The web page: one file that holds its charts, its maps and the library that draws them."""

from collections.abc import Iterable
from html import escape
from pathlib import Path

from plotly.offline import get_plotlyjs

from lapcore.analysis.table import DisplayTable
from lapcore.views.exhibits.exhibit import Exhibit
from lapcore.views.reports.contents import Report
from lapcore.views.reports.page_maps import map_set_html

_HERE = Path(__file__).parent
_UNBROKEN_ROWS = 16  # a longer table may run over a printed page
_OPEN_ROWS = 64  # a longer one is folded away
_MOST_ROWS = 500
# The browser itself then refuses any request, whatever the page or its library might try.
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"


def page_bytes(report: Report) -> bytes:
    sections = {"Summary": _summary(report)}
    if report.maps:
        sections["Network"] = "".join(map(map_set_html, report.maps))
    for section in report.sections:
        sections[section.name] = "".join(
            _exhibit(exhibit) + "".join(map(map_set_html, report.maps_after.get(exhibit, ())))
            for exhibit in section.exhibits
        )
    sections["Assumptions"] = "".join(map(_exhibit, report.small_print_in_full))
    anchors = {name: name.lower().replace(" ", "-") for name in sections}
    links = "".join(f'<a href="#{anchor}">{name}</a>' for name, anchor in anchors.items())
    body = "\n".join(
        f'<section id="{anchors[name]}"><h2>{name}</h2>{html}</section>' for name, html in sections.items()
    )
    style, script = ((_HERE / name).read_text(encoding="utf-8") for name in ("page.css", "page.js"))
    credit = " Borders: Natural Earth." * bool(report.maps)
    page = f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(report.title)}</title>
<link rel="icon" href="data:,">
<style>{style}</style>
</head>
<body>
<header><h1>{escape(report.title)}</h1><p>{escape(report.subtitle)}. {report.date}.</p></header>
<nav aria-label="Contents">{links}</nav>
<main>
{body}
</main>
<footer>{escape(report.small_print)}. Made with lapcore.{credit}</footer>
<script>{get_plotlyjs()}</script>
<script>{script}</script>
</body>
</html>
"""
    return page.encode("utf-8", errors="replace")


def _summary(report: Report) -> str:
    comparison = report.comparison
    cards = "".join(
        f"<div><dt>{escape(label)}</dt><dd><b>{escape(value)}</b>{escape(note)}</dd></div>"
        for label, value, note in comparison.key_figures
    )
    warnings = "".join(f'<p class="warning">{escape(text)}</p>' for text in report.warnings)
    return (
        f'<article><h3 class="headline">{escape(comparison.headline)}</h3>{warnings}'
        f'<dl class="cards">{cards}</dl>'
        f'{_list(comparison.sentences)}<p class="note">{escape(report.small_print)}. '
        '<a href="#assumptions">See the assumptions.</a></p></article>'
    )


def _exhibit(exhibit: Exhibit) -> str:
    parts = [f"<h3>{escape(exhibit.finding)}</h3>"]
    if exhibit.detail:
        parts.append(f'<p class="note">{escape(exhibit.detail)}</p>')
    if exhibit.chart is not None:
        figure = exhibit.chart.figure()
        parts.append(
            f'<div class="chart" role="img" aria-label="Chart: {escape(exhibit.title)}" '
            f'style="height: {figure.layout.height or 400}px" data-figure="{escape(figure.to_json())}"></div>'
        )
    parts.append(_list(exhibit.points))
    table = exhibit.table
    if table is None or table.rows.empty:
        return f"<article>{''.join(parts)}</article>"
    note = f'<p class="note">{escape(table.note)}</p>' if table.note not in exhibit.detail else ""
    rows = _table(table) + note
    if exhibit.chart is not None or len(table.rows) > _OPEN_ROWS:
        count = len(table.rows)
        extent = (
            f"the first {_MOST_ROWS} of {count:,} rows; the workbook has all" if count > _MOST_ROWS else ""
        )
        extent = extent or f"{count} row{'s' * (count > 1)}"
        rows = f"<details><summary>Table: {escape(table.title)} ({extent})</summary>{rows}</details>"
    long = ' class="long"' * (exhibit.chart is None and len(table.rows) > _UNBROKEN_ROWS)
    return f"<article{long}>{''.join(parts)}{rows}</article>"


def _list(texts: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in texts)
    return items and f"<ul>{items}</ul>"


def _table(table: DisplayTable) -> str:
    texts = table.texts(range(min(len(table.rows), _MOST_ROWS)))
    sides = [' class="n"' * (header in table.numeric) for header in texts]

    def cells(tag: str, values: Iterable[object]) -> str:
        return "".join(
            f"<{tag}{side}>{escape(str(value))}</{tag}>" for side, value in zip(sides, values, strict=True)
        )

    rows = "".join(
        ('<tr class="total">' if number in table.strong else "<tr>") + cells("td", row) + "</tr>"
        for number, row in enumerate(texts.to_numpy())
    )
    head = f"<thead><tr>{cells('th', texts)}</tr></thead>"
    kind = "rows wide" if len(sides) > 7 else "rows"
    return f'<div class="{kind}" tabindex="0"><table>{head}<tbody>{rows}</tbody></table></div>'

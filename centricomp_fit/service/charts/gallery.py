"""Charts on their way into a page. A still is drawn only if a browser without JavaScript asks for it."""

import secrets
from collections import deque

from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from centricomp_fit.errors import NotFoundError
from centricomp_fit.service.charts.chart import Chart
from centricomp_fit.service.charts.live import live_figure

KEPT = 100
_FIGURE = Markup(
    '<figure class="chart" data-chart aria-label="{description}">'
    '<script type="application/json">{live}</script>'
    '<noscript><img class="plot" alt="{description}" src="/plots/{key}.svg"></noscript></figure>'
)


class Gallery:
    def __init__(self) -> None:
        self._charts: deque[tuple[str, Chart]] = deque(maxlen=KEPT)

    def show(self, chart: Chart | None) -> Markup:
        if chart is None:
            return Markup()
        self._charts.append((key := secrets.token_hex(16), chart))
        live = htmlsafe_json_dumps(live_figure(chart), separators=(",", ":"))
        return _FIGURE.format(description=chart.description, live=live, key=key)

    def chart(self, key: str) -> Chart:
        if (found := dict(self._charts.copy()).get(key)) is None:
            raise NotFoundError("This plot has expired. Load its page again.")
        return found

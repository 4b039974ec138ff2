"""The dashboard under Streamlit's AppTest, driven by what a user reads."""

import html
import json
import re
import time

from streamlit.testing.v1 import AppTest

from lapcore.storage.store import Store
from lapcore.storage.workspace import Workspace
from pages.parts.frame.frame import STEPS
from tests.browser.driver import PATIENCE_MS, ROOT

_TEXTS = ("title", "header", "subheader", "markdown", "caption", "error", "warning", "info", "success")


def save(study, scenario=None, results=()):
    """A saved study with its results. The next visit opens it."""
    workspace = Workspace.create(Store.default(""), study, scenario)
    for result in results:
        workspace.keep(result)
    return workspace


def shown(markdown):
    """What a reader sees of text that `plain` has escaped."""
    return re.sub(r"\\(.)", r"\1", markdown.replace(":red[]", ""))


class Dashboard:
    """One visit. Each step fails the test if the page ran into a fault."""

    def __init__(self):
        self.app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=PATIENCE_MS / 1000)

    def run(self):
        self.app.run()
        assert not self.app.exception
        assert not [error.value for error in self.app.error if "ran into a fault" in error.value]
        return self

    def open(self, page="Start"):
        self.app.switch_page(STEPS[page][0])
        return self.run()

    def click(self, label, nth=0):
        self.widgets("button", label)[nth].click()
        return self.run()

    def set(self, kind, label, value):
        self.widgets(kind, label)[0].set_value(value)
        return self.run()

    def tab(self, key, label):
        self.app.session_state[key] = label
        return self.run()

    def finish(self):
        """Waits until the solves have ended."""
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while self.app.get("progress"):
            assert time.monotonic() < deadline
            time.sleep(0.3)
            self.run()
        return self

    def widgets(self, kind, label):
        return [widget for widget in self.app.get(kind) if shown(widget.label) == label]

    @property
    def finding(self):
        return shown(self.app.title[0].value)

    def text(self):
        """The page's sentences, and its short tables with a line for each row."""
        parts = [shown(element.value) for kind in _TEXTS for element in self.app.main.get(kind)]
        parts += [shown(f"{metric.label}: {metric.value}") for metric in self.app.metric]
        for element in self.app.main.get("html"):
            lines = re.sub("</(tr|li)>", "\n", re.sub("</t[dh]>(?!</tr>)", " | ", element.proto.body))
            parts.append(html.unescape(re.sub("<[^>]*>", "", lines)))
        return "\n".join(parts)

    def links(self):
        """The labels of the links to other pages, the sidebar's apart."""
        return [shown(link.proto.label) for link in self.app.main.get("page_link")]

    def maps(self):
        return [json.loads(chart.proto.json) for chart in self.app.get("deck_gl_json_chart")]

    def charts(self):
        return [json.loads(chart.proto.spec) for chart in self.app.get("plotly_chart")]

import re
import subprocess
from dataclasses import replace
from html.parser import HTMLParser
from itertools import pairwise, product
from pathlib import Path

import pytest
from support.reports import RING, ring_report

from boundscheck.report.html import render
from boundscheck.report.html.buffer import cells_of, picture
from passes.findings import Note, Overrun

MARKUP = """<img src=x onerror='document.title=1'>"&amp;\x1b[31m"""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.elements.append({"tag": tag, "text": "", **dict(attrs)})

    def handle_data(self, data):
        self.text += data
        if self.elements and not self.elements[-1]["text"]:
            self.elements[-1]["text"] = data


def marked_up_report():
    report = ring_report(MARKUP + ".c", RING.replace("= value;", f"= value; // </div></style>{MARKUP}"))
    (finding,) = report.findings
    trace, overrun = (Note(finding.location, MARKUP),), replace(finding.overrun, buffer=MARKUP)
    finding = replace(finding, message=MARKUP, label=MARKUP, trace=trace, overrun=overrun)
    return replace(report, findings=(finding,), unchecked=(MARKUP,))


def test_each_access_is_coloured_by_its_verdict():
    marks = [(e["class"], e["text"]) for e in Page(render(ring_report())).elements if "title" in e]
    assert (marks[0], marks[-1]) == (("assumed", "r->slots"), ("undecided", "p[i]"))
    assert "".join(text for verdict, text in marks if verdict == "warning") == "r->slots[at]"


def test_the_trace_links_into_the_source_and_nothing_links_out():
    elements = Page(render(ring_report())).elements
    links = [element[key] for element in elements for key in ("href", "src") if key in element]
    assert links == ["#f0-7", "#f0-6", "#f0-3"]
    assert {link[1:] for link in links} <= {element.get("id") for element in elements}


def test_a_missing_source_is_said():
    page = Page(render(ring_report(source=None), everything=True))
    assert "was not found" in page.text
    assert "read is undecided: size unknown" in page.text


def test_the_users_text_stays_text():
    html = render(marked_up_report(), everything=True)
    page = Page(html)
    assert not [element for element in page.elements if element["tag"] == "img" or "onerror" in element]
    assert page.text.count(MARKUP.replace("\x1b", "<U+001B>")) >= 8
    assert "\x1b" not in html


def test_the_picture_of_one_past_the_end():
    elements = Page(picture(Overrun("a", 12, 12, 4, 4))).elements
    assert [e["class"] for e in elements if e["tag"] == "rect"] == ["inside"] * 3 + ["outside touched"]
    assert [e["text"] for e in elements if e["tag"] == "text"] == [
        *"0123",
        "a: 3 elements, 12 bytes",
        "access: 4 bytes at offset 12",
    ]


def test_any_overrun_is_a_few_cells_without_gaps():
    for size, offset, length, unit in product([0, 7, 2**40], [-(2**63), -1, 5, 2**40], [0, 3, 2**64], [0, 4]):
        overrun = Overrun("a", size, offset, length, unit)
        cells = list(cells_of(overrun))
        assert len(cells) <= 24
        assert (cells[0].start, cells[-1].end) == (min(0, offset), max(size, offset + length))
        assert all(left.start < left.end == right.start for left, right in pairwise(cells))
        assert picture(overrun).count("<rect") == len(cells)


@pytest.mark.slow
def test_in_chromium():
    """A page of the test's own holds the report in a frame, and tells what the browser made of it."""
    Path("report.html").write_text(render(marked_up_report()))
    Path("probe.html").write_text("""<iframe src="report.html" width="1000" onload="
        const all = selector => [...contentDocument.querySelectorAll(selector)];
        const colours = new Set(all('details mark').map(mark => getComputedStyle(mark).backgroundColor));
        const drawn = all('svg rect').filter(cell => cell.getBoundingClientRect().width > 20);
        document.title = [colours.size, drawn.length, all('img').length];
    "></iframe>""")
    options = "--headless --no-sandbox --allow-file-access-from-files --disable-background-networking"
    command = ["chromium", *options.split(), "--user-data-dir=profile", "--dump-dom"]
    command.append(Path("probe.html").absolute().as_uri())
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert re.search(r"<title>(.*)</title>", dom)[1] == "3,9,0"

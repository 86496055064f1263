"""Uses a report in headless Chromium, as a reader would.

usage: report_pages.py REPORT CLIPS, where one clip's species is `<script>alert(1)</script>`.
It prints the processor time that the index takes.
"""

import os
import shutil
import struct
import sys
from pathlib import Path
from xml.etree import ElementTree

from playwright.sync_api import expect, sync_playwright

HOSTILE = "<script>alert(1)</script>"
CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium")
FLAGS = Path(__file__).with_name("chromium-flags.txt").read_text().split()


def column(page, number):
    cells = page.locator(f"#table tbody td:nth-child({number})").all_text_contents()
    return [float(cell) for cell in cells]


def check_saving(page):
    figure = page.locator("figure").first
    saved = {}
    for kind in ("PNG", "SVG"):
        with page.expect_download() as download:
            figure.get_by_text(f"Save {kind}").click()
        assert download.value.suggested_filename.endswith(f".{kind.lower()}")
        saved[kind] = Path(download.value.path()).read_bytes()
    svg = ElementTree.fromstring(saved["SVG"])
    size = tuple(3 * int(svg.get(side)) for side in ("width", "height"))
    assert struct.unpack(">II", saved["PNG"][16:24]) == size
    assert len(saved["PNG"]) > 50_000, "the picture is blank"


def print_times(page, url):
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def spent():
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

    page.goto(url)
    loaded = spent()
    page.evaluate("document.querySelector('#columns th').click()")
    print(f"load {loaded:.2f} s, sort {spent() - loaded:.2f} s")


def check_index(page, clips):
    distances = column(page, 3)
    assert len(distances) == clips
    assert distances == sorted(distances, reverse=True) and distances[0] > distances[-1]
    pitch = page.locator("#columns").get_by_text("Pitch error").first
    for descending in (True, False):
        pitch.click()
        errors = column(page, 5)
        assert errors == sorted(errors, reverse=descending) and errors[0] != errors[-1]
    check_saving(page)
    page.locator("#filter").fill("<SCRIPT>")
    expect(page.locator("#table tbody tr:visible")).to_have_count(1)


def check_clip(page):
    expect(page.locator("h1")).to_contain_text(HOSTILE)
    expect(page.locator("audio")).to_have_count(3)
    for index in range(3):
        page.locator("audio").nth(index).evaluate("player => player.play()")
        page.wait_for_function(f"document.querySelectorAll('audio')[{index}].currentTime > 0")
    assert (
        page.evaluate("[...document.querySelectorAll('audio')].filter(a => !a.paused).length") <= 1
    )
    check_saving(page)
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390, "too wide for a phone"


def main(report, clips):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        page = browser.new_context(offline=True).new_page()
        faults, requests = [], []
        page.on("pageerror", lambda error: faults.append(error))
        page.on(
            "dialog",
            lambda dialog: (faults.append("a name ran as a script"), dialog.dismiss()),
        )
        page.on("request", lambda request: requests.append(request.url))
        url = Path(report, "index.html").resolve().as_uri()
        print_times(page, url)
        page.goto(url)
        check_index(page, int(clips))
        if Path(report, "clips").exists():
            page.get_by_role("link", name=HOSTILE).click()
            check_clip(page)
        assert not faults, faults
        assert all(url.startswith(("file:", "data:", "blob:")) for url in requests), requests


main(*sys.argv[1:])

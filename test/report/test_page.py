"""The report in a real Chromium."""

import math
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

from handrail import Assistant, Config
from handrail.assistant import traced_step
from handrail.bench.replay import motorway
from handrail.cli.main import main
from handrail.logs.moments import Moment
from handrail.report.page import Report, outcomes
from handrail.resources import shipped
from handrail.runs.writer import RunWriter
from support.data import ROOT
from support.logs import listing, run_json, write_approach

MARKUP = "</script><img src=x onerror='window.ran=1'><b>&amp; Größe"
QUIET = ("--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update")
# Pixels of the view that have one colour.
COUNT = """(colour) => {
  const canvas = document.getElementById("scene");
  const data = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  let count = 0;
  for (let i = 0; i < data.length; i += 4) count += colour.every((part, k) => Math.abs(data[i + k] - part) < 12);
  return count;
}"""
FITS = """() => {
  const box = (name) => document.querySelector(name).getBoundingClientRect();
  const apart = (a, b) => a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top;
  const parts = document.querySelectorAll("html, #tabs, .transport, .readout dt, .plot h2, dl");
  return [...parts].every((one) => one.scrollWidth <= one.clientWidth) && apart(box(".status"), box(".readout"));
}"""
RED, ORANGE, PINK, VIOLET = [239, 68, 68], [251, 146, 60], [253, 164, 175], [196, 181, 253]
OLD_RUN = ROOT / "test" / "release" / "564e63e" / "run"


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("Chromium is not on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def show(browser):
    """Opens a report, and afterwards checks that it raised no error and fetched nothing."""
    page, trouble = browser.new_page(viewport={"width": 1440, "height": 1000}, offline=True), []
    page.set_default_timeout(120_000)
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or trouble.append(request))

    def show(path):
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield show
    page.close()
    assert not trouble


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    assert main(["sim", "demo", "--out", str(folder)]) == 0
    return folder


def wait_for_clock(page, text):
    page.locator("#clock", has_text=text).wait_for()


def ranges(page):
    return page.eval_on_selector_all(".graph[data-linked]", "graphs => graphs.map((one) => one.layout.xaxis.range)")


def test_the_demo_can_be_explored(show, demo, capsys):
    spans = run_json(capsys, "replay", demo, "--no-record")["interventions"]
    page = show(demo / "report.html")
    assert page.locator("#events button").count() == len(spans) >= 2
    assert "crashed" in page.inner_text("#figures")

    page.locator("#events button").last.click()
    wait_for_clock(page, f"{spans[-1]['start']:.2f} s")
    assert page.inner_text("#state") == "Intervening"
    assert spans[-1]["reason"].lower() in page.inner_text("#events button.now").lower()
    assert page.evaluate(COUNT, RED) > 300 and page.evaluate(COUNT, ORANGE) > 100

    page.locator("#scrub").fill("14")
    wait_for_clock(page, "14.00 s")
    assert page.evaluate(COUNT, PINK) > 8
    page.get_by_text("Without Handrail").click()
    page.locator("#scrub").fill("14.1")
    wait_for_clock(page, "14.10 s")
    assert page.evaluate(COUNT, PINK) == 0

    page.locator("#scrub").fill("0")
    page.locator("#state", has_text="Watching").wait_for()
    page.click("#play")
    page.locator("#state", has_text="Intervening").wait_for()
    page.click("#play")

    box = page.locator(".graph").first.bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 80)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 80, steps=4)
    page.mouse.up()
    page.locator("#whole").wait_for()
    first, *others = ranges(page)
    assert 1 < first[1] - first[0] < 8 and np.allclose(others, first) and len(others) == 7


def test_it_shows_why_handrail_acted(show, tmp_path, capsys):
    """The driver does not see a pedestrian, and the lane camera is turned by 1°."""
    scenario = (shipped("config") / "samples" / "my_scenario.yaml").read_text()
    (tmp_path / "walker.yaml").write_text(scenario + "sensors: {errors: {camera_yaw: 1 deg}}")
    start = run_json(capsys, "sim", tmp_path / "walker.yaml", "--out", tmp_path / "run")["interventions"][0]["start"]
    page = show(tmp_path / "run" / "report.html")
    traces = page.evaluate("document.querySelector('.graph').data.map(({ x, y }) => [x, y])")
    risk, at_stake, threshold = (dict(zip(*trace, strict=True)) for trace in traces)
    assert risk[1.0] < 5 and risk[start] > 50 and math.isnan(threshold[0.0])
    assert at_stake[start] > threshold[start] > 0
    said = re.search(r"risk was (\d+) %.* put (\d+) % at stake.* threshold of (\d+) %", page.inner_text("#events"))
    assert list(map(int, said.groups())) == pytest.approx([risk[start], at_stake[start], threshold[start]], abs=0.6)
    assert float(page.inner_text("#risk")) == pytest.approx(risk[start], abs=0.6)

    listed = page.inner_text("#futures").split("Our car")[0]
    weights = {manner: int(weight) for manner, weight in re.findall(r"(?m)^([a-z ]+)\n(\d+) %", listed)}
    assert listed.startswith("Pedestrian 1") and weights["keeps on"] > weights["stops short"]
    assert sum(weights.values()) == pytest.approx(100, abs=1)
    assert page.evaluate(COUNT, VIOLET) > 5
    page.locator("#layers").get_by_text("Futures").click()
    page.wait_for_function(f"() => ({COUNT})({VIOLET}) === 0")

    page.locator("#scrub").fill("7.5")
    wait_for_clock(page, "7.50 s")
    yaw, sigma = map(float, re.search(r"Camera's yaw\s(\S+) ± (\S+)°", page.inner_text("#calibration")).groups())
    assert abs(yaw - 1.0) < 2 * sigma < 0.9


def test_an_older_run_opens_and_does_not_seem_free_of_risk(show, tmp_path, capsys):
    run_json(capsys, "report", OLD_RUN, "--out", tmp_path)
    page = show(tmp_path / "report.html")
    assert page.inner_text("#state") == "Intervening" and page.evaluate(COUNT, RED) > 20
    assert page.inner_text("#risk") == "–" and "risk" not in page.inner_text("#events")
    assert {page.inner_text(place) for place in (".absent", "#futures", "#calibration")} == {"Not recorded"}


@pytest.mark.slow
def test_nothing_is_cut_off_or_overlaps_at_any_width(show, demo):
    page = show(demo / "report.html")
    for width in (400, 641, 821, 1151, 1200, 1600):
        page.set_viewport_size({"width": width, "height": 900})
        page.wait_for_function(FITS)


def test_a_needless_intervention_is_not_shown_as_a_success():
    safe, crash = {"collision": False}, {"collision": True, "impact_speed": 5.0}
    assert outcomes(safe | {"unassisted": safe, "interventions": [{}]})[0][1:] == ("Intervened needlessly", "warn")
    assert outcomes(safe | {"unassisted": safe, "interventions": []})[0][1:] == ("No crash", "good")
    assert outcomes(safe | {"unassisted": crash, "interventions": [{}]})[0][1:] == ("No crash", "good")


@pytest.mark.slow
def test_a_folders_page_lists_the_worst_first_and_links_to_its_moment(show, tmp_path, capsys):
    logs, odd = tmp_path / "logs", "z <b>#?%&.csv"
    logs.mkdir()
    (logs / "a.csv").write_text("".join(write_approach(logs / odd).read_text().splitlines(True)[:19]))
    (logs / "blind.csv").write_text("time,speed\n" + "".join(f"{n / 2},20\n" for n in range(9)))
    summary = run_json(capsys, "replay", logs, "--jobs", 1, "--out", tmp_path / "out")
    page = show(tmp_path / "out" / "report.html")
    hours = sum(summary["logs"][name]["duration"] for name in ("a.csv", odd)) / 3600
    assert f"{len(summary['interventions']) / hours:.1f} an hour" in page.inner_text("#figures")
    assert odd in page.inner_text("#worst tbody tr") and page.locator("b").count() == 0
    page.set_viewport_size({"width": 400, "height": 900})
    assert page.evaluate("document.documentElement.scrollWidth") == 400
    page.locator("#worst tr", has_text=odd).last.locator("a").click()
    start = summary["logs"][odd]["warnings"][0]["start"]
    wait_for_clock(page, f"{start:.2f} s")
    assert float(page.inner_text("#gap")) == pytest.approx(70 - 20 * start, abs=0.3)
    assert float(page.inner_text("#toCollision")) == pytest.approx(3.5 - start, abs=0.15)


def test_the_report_of_a_recorded_run_is_the_same_page(demo, tmp_path, capsys):
    copy = shutil.copytree(demo, tmp_path / "run")
    assert run_json(capsys, "report", copy)["report"] == str(copy / "report-2.html")
    assert (copy / "report-2.html").read_bytes() == (copy / "report.html").read_bytes()
    before = listing(copy)
    run_json(capsys, "report", copy / "bag", "--out", tmp_path / "out")
    assert listing(copy) == before and (tmp_path / "out" / "report.html").is_file()


def test_text_from_a_log_stays_text(show, tmp_path):
    cycle = traced_step(Assistant(), motorway(0.0))
    with RunWriter(tmp_path, Config(), name=MARKUP) as writer:
        writer.add(replace(cycle, decision=replace(cycle.decision, brake=1.0, reason=MARKUP)))
        writer.finish({"notes": [MARKUP]})
    page = show(tmp_path / "report.html")
    for place in ("#name", "#reason", "#events", "#caveats", "title"):
        assert MARKUP in page.text_content(place)
    assert page.locator("img, b").count() == 0 and page.evaluate("window.ran") is None


def test_an_hour_stays_light_and_keeps_a_single_frame_of_braking(show, tmp_path):
    assistant, report = Assistant(), Report(Config())
    cycle = [traced_step(assistant, motorway(step / 10)) for step in range(5)][-1]
    for step in range(36_000):
        decision = replace(cycle.decision, brake=7.0, reason="brief") if step == 30_000 else cycle.decision
        report.add(Moment(1.7e9 + step / 10, cycle.frame, decision, None if step % 100 else cycle))
    report.write(tmp_path / "report.html", {})
    page = show(tmp_path / "report.html")
    brakes = page.evaluate("document.querySelectorAll('.graph')[2].data[1].y")
    assert len(brakes) < 1000 and max(brakes) == 7
    page.locator("#scrub").fill("10")
    page.click("#events button")
    page.locator("#events button.now").wait_for()
    wait_for_clock(page, "3000.00 s")
    assert np.allclose(ranges(page), [2985, 3015])

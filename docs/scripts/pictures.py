"""Writes docs/images from simulated runs. The two pictures of the report are taken in Chromium."""

import io
import shutil
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from PIL import Image
from playwright.sync_api import sync_playwright

from handrail import Assistant, load_config
from handrail.assistant import traced_step
from handrail.cli.main import main
from handrail.report.futures import weighed
from handrail.report.picture import corners
from handrail.resources import shipped
from handrail.sim.run import simulate
from handrail.sim.scenario import load_scenario

IMAGES = Path(__file__).resolve().parents[1] / "images"
PEDESTRIAN = shipped("config") / "samples" / "my_scenario.yaml"
CLIPS = (("late_obstacle", 2.2, 6.4), (PEDESTRIAN, 2.2, 6.0))  # a scenario, and the seconds of it that are shown
FRAME_TIME = 0.1  # s
QUIET = ("--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update")
ONLY_THE_VIEW = """
header { display: none; } .stage { border-radius: 0; }
.view { height: 270px; } .zoom, #layers [aria-pressed="false"] { display: none; }
"""
RED, VIOLET, GREY, TEAL, BLUE = "#dc2626", "#7c3aed", "#64748b", "#0d9488", "#3b82f6"


def open_report(browser, scenario, width):
    with tempfile.TemporaryDirectory() as folder:
        assert main(["sim", str(scenario), "--out", folder]) == 0
        page = browser.new_page(viewport={"width": width, "height": 600}, offline=True)
        page.goto(Path(folder, "report.html").as_uri())
        page.wait_for_selector("body[data-ready]")
    return page


def seek(page, time):
    page.locator("#scrub").fill(f"{time:.2f}".rstrip("0").rstrip("."))
    page.locator("#clock", has_text=f"{time:.2f} s").wait_for()


def still(browser):
    page = open_report(browser, "late_obstacle", 1500)
    seek(page, float(page.input_value("#scrub")) + 0.32)
    page.locator("#scrub").blur()
    Image.open(io.BytesIO(page.screenshot(full_page=True))).save(IMAGES / "report.png", optimize=True)


def animation(browser):
    frames = []
    for scenario, start, end in CLIPS:
        page = open_report(browser, scenario, 900)
        page.add_style_tag(content=ONLY_THE_VIEW)
        for time in np.arange(start, end, FRAME_TIME):
            seek(page, time)
            frames.append(Image.open(io.BytesIO(page.locator(".view").screenshot())).convert("RGB"))
    # With one palette and no dithering, each frame stores only what moved.
    palette = Image.fromarray(np.vstack(frames[::8])).quantize(48, Image.Quantize.FASTOCTREE)
    first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(IMAGES / "handrail.gif", save_all=True, append_images=others, duration=1000 * FRAME_TIME, loop=0)


def draw_futures(axes, cycle, vehicle):
    tracks, half = cycle.threat.scene.tracks, 0.5 * cycle.threat.scene.road.width
    axes.axhspan(-half, 3 * half, color="#eef2f7")
    axes.axhline(half, color="white", dashes=(6, 6), linewidth=2)
    length = vehicle.cg_to_front_bumper + vehicle.cg_to_rear_bumper
    box = vehicle.cg_to_front_bumper - 0.5 * length, 0.0, 0.0, length, vehicle.width
    axes.add_patch(Polygon(corners(np.array([box]))[0], color=BLUE))
    theirs = [future for future in weighed(cycle.threat) if future.row >= 0]
    for number, (_, manner, weight, path) in enumerate(theirs):
        x, y = path[:, 0] + 0.5 * (number - 0.5), path[:, 1]  # side by side, so that both show
        axes.plot(x, y, color=VIOLET, linewidth=0.6 + 4 * weight, marker="o", markevery=[-1], markersize=5)
        axes.text(x[-1] - 1.2, y[-1], f"{manner}: {100 * weight:.0f} %", color=VIOLET, ha="right", va="center")
    axes.plot(tracks.x, tracks.y, "o", color=RED, markersize=7)
    axes.set(xlim=(-3.5, 31), ylim=(-4.2, 5.5), aspect="equal", title=f"The futures at {cycle.frame.time:.1f} s")
    axes.axis("off")


def method_figure():
    config, cycles = load_config(), []
    assistant = Assistant(config)

    def pilot(frame):
        cycles.append(traced_step(assistant, frame))
        return cycles[-1].decision

    simulate(load_scenario(PEDESTRIAN), config, pilot)
    onset = next(index for index, cycle in enumerate(cycles) if cycle.decision.acting)
    figure = Figure(figsize=(9, 4.6), layout="constrained")
    axes = figure.subplot_mosaic("ab\ncc", height_ratios=(1, 1.5))
    draw_futures(axes["a"], cycles[onset - 15], config.vehicle)
    draw_futures(axes["b"], cycles[onset], config.vehicle)
    rows = [(c.frame.time, c.decision.risk, c.request.at_stake, c.request.threshold) for c in cycles]
    time, risk, at_stake, threshold = np.array(rows[onset - 35 : onset + 1]).T
    plot, unweighed = axes["c"], np.where(threshold > 0, 0.0, np.nan)
    plot.plot(time, 100 * risk, color=RED, label="Risk, if the driver is left alone")
    plot.plot(time, 100 * at_stake + unweighed, ".-", color=VIOLET, label="At stake in waiting")
    plot.plot(time, 100 * threshold + unweighed, ".:", color=GREY, label="Threshold")
    plot.axvspan(time[-1], time[-1] + 0.25, color=TEAL, alpha=0.12, linewidth=0)
    plot.text(time[-1] + 0.125, 50, "Handrail\nbrakes", color=TEAL, ha="center", va="center")
    plot.set(xlim=(time[0], time[-1] + 0.25), ylim=(-3, 103), xlabel="Time, s", ylabel="%")
    plot.legend(frameon=False, loc="upper left")
    plot.spines[["top", "right"]].set_visible(False)
    figure.savefig(IMAGES / "method.png", dpi=110)


if __name__ == "__main__":
    method_figure()
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        still(chromium)
        animation(chromium)

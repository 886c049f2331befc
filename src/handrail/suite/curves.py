"""The pictures of `handrail suite risk` and `handrail suite sensitivity`, as PNG."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from handrail.suite.headline import DISTURBED, FELT, PREVENTED, Headline, values
from handrail.suite.risk import EDGES, HORIZON


def reliability_picture(curves: Mapping[str, Mapping[str, Any]]) -> bytes:
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    for axes, scale in zip(figure.subplots(1, 2), ("linear", "logarithmic"), strict=True):
        diagonal = sorted({*EDGES, 0.0005})
        axes.plot(diagonal, diagonal, color="0.6", linestyle="--", label="perfectly reliable")
        for name, curve in curves.items():
            points = ([one[key] for one in curve["bins"]] for key in ("mean_risk", "followed"))
            axes.plot(*points, marker="o", clip_on=False, in_layout=False, label=f"{name}, {curve['cases']} cases")
        if scale == "logarithmic":
            axes.set_xscale("symlog", linthresh=EDGES[1])
            axes.set_yscale("symlog", linthresh=EDGES[1])
        axes.set(xlim=(0, 1), ylim=(0, 1), xlabel=f"Decision.risk ({scale})")
        axes.grid(color="0.9")
    figure.axes[0].set_ylabel(f"Share followed by a crash or departure within {HORIZON:.0f} s")
    figure.axes[0].legend()
    return _png(figure)


def trade_off_picture(headlines: Mapping[str, Headline], joined: Sequence[str]) -> bytes:
    """The pilots in `joined` lie on one line, and the others are points."""
    figure = Figure(figsize=(9, 4.6), layout="constrained")
    labels = {FELT: "Felt actions an hour, in ordinary driving", DISTURBED: "Near-crashes disturbed, %"}
    for axes, (column, label) in zip(figure.subplots(1, 2, sharey=True), labels.items(), strict=True):
        costs, saves = (values(list(headlines.values()), key) for key in (column, PREVENTED))
        points = {pilot: point for pilot, *point in zip(headlines, costs, saves, strict=True) if None not in point}
        axes.plot(*zip(*(points[pilot] for pilot in joined if pilot in points), strict=True), color="0.5")
        for pilot, point in points.items():
            style = {"marker": "o" if pilot in joined else "s", "color": f"C{list(headlines).index(pilot)}"}
            axes.plot(*point, linestyle="", markersize=8, clip_on=False, in_layout=False, label=pilot, **style)
        if column == FELT:
            axes.set_xscale("symlog", linthresh=1.0)
        axes.set(xlabel=label, ylim=(0, 100))
        axes.set_xlim(0, 100 if column == DISTURBED else 2 * max(1.0, *(cost or 0.0 for cost in costs)))
        axes.grid(color="0.9")
    figure.axes[0].set_ylabel("Crashes prevented, %")
    handles = max((axes.get_legend_handles_labels()[0] for axes in figure.axes), key=len)
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    return _png(figure)


def _png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()

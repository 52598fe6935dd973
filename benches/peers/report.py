"""The benchmark's results as Markdown and as a picture."""

from importlib.metadata import version
from pathlib import Path

from measure import Figures
from solvers import ROUTES

Results = dict[str, dict[str, Figures]]

STAGES = ["read", "build", "solve", "write", "whole"]

# In seconds. Our whole time includes starting the process, and a peer's does not.
STARTUP_MATTERS = 0.02


def table(header: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows]) + "\n"


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.{0 if seconds >= 0.01 else 1}f}"


def stages(title: str, contest: dict[str, Figures]) -> str:
    rows = [
        [who, *(milliseconds(figures[stage]) for stage in STAGES), f"{figures['memory'] / 1e6:,.0f}"]
        for who, figures in contest.items()
    ]
    return table([title, *(f"{stage}, ms" for stage in STAGES), "peak, MB"], rows)


def fastest_peer(contest: dict[str, Figures], stage: str) -> tuple[str, float]:
    """The peer with the least time in a stage, and how many times as fast skewrank is."""
    peer = min((who for who in contest if who in ROUTES), key=lambda who: contest[who][stage])
    return peer, contest[peer][stage] / contest["command"][stage]


def ratios(title: str, contest: dict[str, Figures]) -> list[str]:
    ours = contest["command"]
    cells = [title, f"{ours['comparisons']:,.0f}"]
    for stage in ("solve", "whole"):
        peer, ratio = fastest_peer(contest, stage)
        cells += [milliseconds(ours[stage]), f"**{ratio:.1f}** ({peer})"]
    least = min(figures["memory"] for who, figures in contest.items() if who in ROUTES)
    return [*cells, f"{ours['memory'] / 1e6:,.0f}", f"{least / 1e6:,.0f}"]


def remarks(title: str, contest: dict[str, Figures]) -> list[str]:
    ours, lines = contest["command"], []
    for who, figures in contest.items():
        if who == "skewrank":
            peer = min(other["build"] + other["solve"] for name, other in contest.items() if name in ROUTES)
            lines.append(f"skewrank.rank on arrays is {peer / figures['solve']:.1f} times as fast as SciPy")
        elif who not in ROUTES:
            share = figures["whole"] / figures["comparisons"] / (ours["whole"] / ours["comparisons"])
            size = figures["memory"] / figures["comparisons"]
            lines.append(f"{who} takes {share:.2f} of the command's time a comparison, and {size:.1f} bytes")
    lines = lines if len(lines) > 1 else []
    if ours["whole"] >= STARTUP_MATTERS and "eigs" in contest:
        rival, _ = fastest_peer(contest, "whole")
        lines.append(
            f"with --report, the whole job is {contest[rival]['whole'] / ours['with_report']:.1f} times as fast"
        )
    if ours["whole"] < STARTUP_MATTERS:
        work = sum(ours[stage] for stage in STAGES[:-1])
        peers = [figures for who, figures in contest.items() if who in ROUTES]
        lines.append(
            f"without start-up, {milliseconds(work)} ms against {milliseconds(min(peer['whole'] for peer in peers))};"
            f" with it, {milliseconds(ours['whole'])} against {milliseconds(min(peer['process'] for peer in peers))}"
        )
    return [f"- {title}: {line}\n" for line in lines]


def summary(results: Results, limit: Figures | None) -> str:
    header = ["Workload", "Comparisons", "Solve, ms", "Speed-up", "Whole job, ms", "Speed-up", "MB", "Peer's MB"]
    text = table(header, [ratios(title, contest) for title, contest in results.items()])
    text += "".join(line for title, contest in results.items() for line in remarks(title, contest))
    if limit:
        product, stream = limit["product"], limit["stream"]
        text += (
            f"- One product takes {1000 * product:.1f} ms, {product / stream:.2f} times the {1000 * stream:.1f} ms"
            " in which this machine streams 12 bytes a non-zero\n"
            f"- Its work over its critical path is {limit['parallelism']:.1f}\n"
        )
    packages = ["numpy", "scipy", "polars", "pyamg", "approx-chol", "evalica", "choix"]
    return text + "- " + ", ".join(f"{package} {version(package)}" for package in packages) + "\n"


def plot(results: Results, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 1.2 + 0.36 * len(results)), layout="constrained")
    axes = figure.subplots()
    for shift, stage, label, colour in [
        (-0.2, "whole", "file to ranking", "#0072b2"),
        (0.2, "solve", "solve", "#e69f00"),
    ]:
        gains = [fastest_peer(contest, stage)[1] for contest in results.values()]
        places = [row + shift for row in range(len(gains))]
        bars = axes.barh(places, [gain - 1 for gain in gains], 0.4, left=1, label=label, color=colour)
        axes.bar_label(bars, [f"{gain:.1f}" for gain in gains], padding=2, fontsize=8)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlabel="times as fast as the fastest peer", ylim=(len(results) - 0.4, -0.6))
    axes.set_yticks(range(len(results)), list(results))
    ticks = [0.2, 0.5, 1, 2, 5, 10, 20, 50, 100]
    low, high = axes.get_xlim()
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_xlim(low / 1.2, high * 1.2)
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "skewrank"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})

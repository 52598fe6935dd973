"""Times skewrank beside its peers, and writes the tables, a plot and the raw figures to target/peers."""

import argparse
import importlib.util
import json
import subprocess
from dataclasses import dataclass, field
from statistics import median

import measure
import report
import workloads
from measure import Figures

SPECTRAL = ["--method", "normalized"]
LEAST_SQUARES = ["--method", "least-squares", "--prior", "0"]
BRADLEY_TERRY = ["--method", "bradley-terry", "--prior", "0"]
EIGENSOLVERS = ["eigs", "eigs-36", "propack", "primme", "eigsh"]
WEAK_RIDGE = ["--method", "least-squares", "--prior", "0.001"]

# The peers that may not install, and their modules.
OPTIONAL = {"primme": "primme", "cholmod": "sksparse", "cholmod-in-order": "sksparse", "skewrank": "skewrank"}


@dataclass
class Contest:
    name: str
    workload: str
    title: str
    flags: list[str]
    peers: list[str]
    # Our other methods, timed in the same rounds: (workload, method).
    siblings: list[tuple[str, str]] = field(default_factory=list)
    most_rounds: int = 1000


# On a ladder an exact factor fills up, and so do multigrid's coarse levels: pyamg runs only on the smaller one.
ON_LADDERS = ["cg", "approx-chol"]
ON_NEIGHBOURS = [*ON_LADDERS, "pyamg", "pyamg-classical", "cholmod"]
ON_BANDS = ["pyamg", "pyamg-classical", "approx-chol"]

CONTESTS = [
    Contest("30k", "30k", "30,000 items", SPECTRAL, EIGENSOLVERS),
    Contest("300k", "300k", "300,000 items", SPECTRAL, [*EIGENSOLVERS, "skewrank"], [("quoted", "normalized")]),
    Contest("3m", "3m", "3,000,000 items", SPECTRAL, ["eigs"], [("300k", "normalized")], most_rounds=3),
    Contest("hard", "hard", "300,000, eta 0.35", SPECTRAL, EIGENSOLVERS[:4]),
    Contest("heavy-tailed", "heavy-tailed", "300,000, heavy-tailed", SPECTRAL, EIGENSOLVERS[:3]),
    Contest("shuffled", "shuffled", "300,000, rows shuffled", SPECTRAL, ["eigs", "propack"]),
    Contest("by-first", "by-first", "300,000, by first item", SPECTRAL, ["eigs", "propack"]),
    Contest("names", "names", "300,000, text names", SPECTRAL, ["eigs", "propack"]),
    *(
        Contest(name, f"mixed-names{ending}", f"shuffled names, {title}", SPECTRAL, ["eigs", "propack"])
        for name, ending, title in [
            ("csv", "", "CSV"),
            ("zstd", ".csv.zst", "zstd"),
            ("parquet", ".parquet", "Parquet"),
            ("jsonl", ".jsonl", "JSON Lines"),
        ]
    ),
    Contest("repeats", "repeats", "a million rows, 100 items", SPECTRAL, ["eigs", "propack"]),
    Contest("tournament", "tournament", "2,000-item tournament", SPECTRAL, EIGENSOLVERS),
    Contest("small", "small", "1,000 rows", SPECTRAL, [*EIGENSOLVERS, "skewrank"]),
    Contest("ls-300k", "300k", "least squares, 300,000 items", LEAST_SQUARES, ["cg"]),
    *(
        Contest(
            f"ls-{shape}-{size}k", f"{shape}-{size}k", f"least squares, {shape}, {size},000", WEAK_RIDGE, peers, [], 3
        )
        for shape, size, peers in [
            ("ladder", 100, [*ON_LADDERS, "pyamg"]),
            ("ladder", 300, ON_LADDERS),
            ("neighbours", 100, ON_NEIGHBOURS),
            ("neighbours", 300, ON_NEIGHBOURS),
        ]
    ),
    Contest(
        "ls-thin",
        "thin",
        "least squares, band in order",
        LEAST_SQUARES,
        [*ON_BANDS, "spsolve-in-order", "cholmod-in-order"],
    ),
    Contest(
        "ls-shuffled",
        "thin-shuffled",
        "least squares, band shuffled",
        LEAST_SQUARES,
        [*ON_BANDS, "spsolve", "cholmod"],
        [],
        3,
    ),
    Contest("ls-tournament", "tournament", "least squares, tournament", LEAST_SQUARES, ["cg"]),
    Contest("ls-small", "small", "least squares, 1,000 rows", LEAST_SQUARES, ["cg"]),
    Contest("bt-repeats", "repeats-wins", "Bradley-Terry, a million rows", BRADLEY_TERRY, ["evalica", "choix"]),
    Contest(
        "bt-tournament", "tournament-wins", "Bradley-Terry, tournament", BRADLEY_TERRY, ["evalica", "choix"], [], 3
    ),
    Contest("bt-small", "small-wins", "Bradley-Terry, 1,000 rows", BRADLEY_TERRY, ["evalica", "choix"]),
]


def play(contest: Contest, rounds: int) -> dict[str, Figures]:
    """Everyone runs once a round, so that a slow spell of the machine hits all alike. Returns medians."""
    path = workloads.file(contest.workload)
    peers = [peer for peer in contest.peers if peer not in OPTIONAL or importlib.util.find_spec(OPTIONAL[peer])]
    ridge = float(contest.flags[-1]) if "--prior" in contest.flags else 0
    runs: dict[str, list[Figures]] = {}
    for round_number in range(min(rounds, contest.most_rounds)):
        for workload, method in contest.siblings:
            figures = measure.ours(workloads.file(workload), ["--method", method])
            runs.setdefault(f"{method} on {workload}", []).append(figures)
        runs.setdefault("command", []).append(measure.ours(path, contest.flags))
        for peer in peers:
            runs.setdefault(peer, []).append(measure.peer(peer, path, ridge))
            if round_number == 0:
                measure.check_agreement(peer)
    return {who: {key: median(run[key] for run in own) for key in own[0]} for who, own in runs.items()}


def bandwidth() -> Figures:
    command = ["cargo", "bench", "--quiet", "--bench", "bandwidth"]
    figures: Figures = json.loads(subprocess.check_output(command, cwd=workloads.ROOT))
    return figures


def main() -> None:
    names = [contest.name for contest in CONTESTS] + ["bandwidth"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", metavar="CONTEST", help=f"default: all of {', '.join(names)}")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--resume", action="store_true", help="keep the contests that an earlier run finished")
    arguments = parser.parse_args()
    chosen = arguments.only or names
    if not set(chosen) <= set(names) or arguments.rounds < 1:
        parser.error(f"give at least one round, and contests among {', '.join(names)}")

    workloads.file("small")
    results = {}
    for contest in (contest for contest in CONTESTS if contest.name in chosen):
        saved = workloads.FOLDER / f"contest-{contest.name}.json"
        if not (arguments.resume and saved.exists()):
            saved.write_text(json.dumps(play(contest, arguments.rounds)))
        results[contest.title] = json.loads(saved.read_text())
        print(report.stages(contest.title, results[contest.title]), flush=True)
    limit = bandwidth() if "bandwidth" in chosen else None
    text = report.summary(results, limit)
    print(text)
    (workloads.FOLDER / "results.md").write_text(text)
    (workloads.FOLDER / "results.json").write_text(json.dumps({"contests": results, "bandwidth": limit}, indent=1))
    if results:
        report.plot(results, workloads.FOLDER / "peers.svg")


if __name__ == "__main__":
    main()

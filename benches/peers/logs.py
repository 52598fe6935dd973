"""Times long logs: a pipe beside a file, PGN beside `zstd -dc`, repeated votes, and dates beside none."""

import argparse
import json
import shlex
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
import polars as pl
import pyarrow as pa

import measure
import workloads
from measure import Run
from workloads import SKEWRANK

GAMES, PLAYERS = 600_000, 60_000
VOTES, MODELS = 30_000_000, 200
MOVES = ["e4", "d5", "Nf3", "Nc6", "Bb5", "a6", "O-O", "Qxd4", "exd5", "Rfe1", "h3", "Kg7", "Bxf6+", "c5", "g6", "Nd7"]


def movetext(random: np.random.Generator) -> str:
    """About 1.4 KB, with a clock after each move, as chess servers export them."""
    plies = int(random.integers(20, 90))
    clocks = np.maximum(600 - np.cumsum(random.integers(0, 12, size=plies)), 0)
    return " ".join(
        f"{ply // 2 + 1}{'...' if ply % 2 else '.'} {MOVES[move]} {{ [%clk 0:{clock // 60:02}:{clock % 60:02}] }}"
        for ply, (move, clock) in enumerate(zip(random.integers(len(MOVES), size=plies), clocks, strict=True))
    )


def make_archive(path: Path) -> None:
    random = np.random.default_rng(1)
    strengths = random.normal(size=PLAYERS)
    white = random.integers(PLAYERS, size=GAMES)
    black = (white + random.integers(1, PLAYERS, size=GAMES)) % PLAYERS
    lead = strengths[white] - strengths[black] + random.logistic(size=GAMES)
    # Far more than the compressor's window holds.
    games = [movetext(random) for _ in range(20_000)]
    with pa.CompressedOutputStream(str(path), "zstd") as out:
        for game in range(GAMES):
            result = "1/2-1/2" if abs(lead[game]) < 0.1 else "1-0" if lead[game] > 0 else "0-1"
            tags = {
                "Event": "Rated Blitz game",
                "Site": f"https://chess.example/{game * 2654435761 % 2**32:08x}",
                "Date": f"2024.01.{1 + game * 31 // GAMES:02}",
                "Round": "-",
                "White": f"player_{white[game]}",
                "Black": f"player_{black[game]}",
                "Result": result,
                "UTCTime": f"{game // 3600 % 24:02}:{game // 60 % 60:02}:{game % 60:02}",
                "WhiteElo": round(1500 + 174 * strengths[white[game]]),
                "BlackElo": round(1500 + 174 * strengths[black[game]]),
                "WhiteRatingDiff": "+5",
                "BlackRatingDiff": "-5",
                "ECO": f"B{game % 100:02}",
                "Opening": "Scandinavian Defense: Main Line",
                "TimeControl": "600+0",
                "Termination": "Normal",
            }
            head = "".join(f'[{tag} "{value}"]\n' for tag, value in tags.items())
            out.write(f"{head}\n{games[game % len(games)]} {result}\n\n".encode())


def make_votes(path: Path) -> None:
    random = np.random.default_rng(1)
    strengths = random.normal(size=MODELS)
    names = pl.Series([f"model-{number}" for number in range(MODELS)])
    with pa.CompressedOutputStream(str(path), "zstd") as out:
        for part in range(VOTES // 1_000_000):
            a = random.integers(MODELS, size=1_000_000)
            b = (a + random.integers(1, MODELS, size=len(a))) % MODELS
            lead = strengths[a] - strengths[b] + random.logistic(size=len(a))
            winner = pl.Series(["model_b", "tie", "model_a"]).gather(np.digitize(lead, [-0.3, 0.3]))
            frame = pl.DataFrame({"model_a": names.gather(a), "model_b": names.gather(b), "winner": winner})
            out.write(frame.write_csv(include_header=part == 0).encode())


def with_dates(frame: pl.DataFrame) -> pl.DataFrame:
    """Ten years, in order."""
    day = pl.int_range(pl.len(), dtype=pl.Int64) * 3652 // pl.len() + 16_436
    return frame.with_columns(date=day.cast(pl.Date))


def rank_a_billion(program: Path) -> None:
    """Density 4 gives 2 n ln n comparisons. Each of the two programs is held to 20 GB of addresses."""
    report = workloads.FOLDER / "report.json"
    generate = shlex.join([str(program), "generate", "--n", "29100000", "--density", "4", "--quiet"])
    rank = shlex.join([str(program), "rank", "-", "--method", "normalized", "--quiet", "--report", str(report)])
    run = measure.launch("/bin/sh", "-c", f"ulimit -v {20 * 10**9 // 1024}; {generate} | {rank} > /dev/null")
    figures = json.loads(report.read_text())
    comparisons, products = figures["comparisons"], figures["components"][0]["products"]
    print(f"{comparisons:,} comparisons: {run.seconds:.0f} s, {run.memory / comparisons:.1f} bytes each")
    print(f"stages {figures['seconds']}, {products} products")
    print(f"generate alone: {measure.launch('/bin/sh', '-c', f'{generate} > /dev/null').seconds:.0f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", metavar="PART", help="default: all of pipe, pgn, votes, dates; also billion")
    parser.add_argument("--program", type=Path, default=SKEWRANK)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    answer = measure.answer_of("logs")

    def rank(path: Path, *flags: str, piped: bool = False) -> Callable[[], Run]:
        command = [str(arguments.program), "rank", "-" if piped else str(path), *flags, "--quiet", "-o", str(answer)]
        return shell(f"cat {shlex.quote(str(path))} | {shlex.join(command)}" if piped else shlex.join(command))

    def shell(line: str) -> Callable[[], Run]:
        def run() -> Run:
            answer.unlink(missing_ok=True)
            return measure.launch("/bin/sh", "-c", line)

        return run

    def compare(title: str, job: Callable[[], Run], other: str, base: Callable[[], Run]) -> None:
        rounds = [(job(), base()) for _ in range(arguments.rounds)]
        seconds, base_seconds = (median(run.seconds for run in runs) for runs in zip(*rounds, strict=True))
        memory, base_memory = (median(run.memory for run in runs) for runs in zip(*rounds, strict=True))
        print(
            f"{title}: {seconds:.3f} s and {memory / 1e6:.0f} MB; {seconds / base_seconds:.2f} times the time "
            f"and {memory / base_memory:.2f} times the memory of {other}",
            flush=True,
        )

    def unpack(path: Path) -> Callable[[], Run]:
        return shell(f"zstd -dc {shlex.quote(str(path))} > /dev/null")

    parts = arguments.only or ["pipe", "pgn", "votes", "dates"]
    if "pipe" in parts:
        for name in ["300k", "shuffled", "mixed-names", "mixed-names.jsonl"]:
            path, flags = workloads.file(name), ("--method", "normalized")
            compare(f"{name} in a pipe", rank(path, *flags, piped=True), "the file", rank(path, *flags))
    if "pgn" in parts:
        path = workloads.file("archive.pgn.zst", make_archive)
        compare(f"{GAMES:,} games of PGN", rank(path), "zstd -dc", unpack(path))
    if "votes" in parts:
        path = workloads.file("votes.csv.zst", make_votes)
        compare(f"{VOTES:,} votes on {MODELS} items", rank(path), "zstd -dc", unpack(path))
    if "dates" in parts:
        for name in ["shuffled", "mixed-names", "uniform-wins"]:
            path = workloads.file(f"dated-{name}", workloads.derived(name, with_dates))
            dated = rank(path, "--date", "date", "--half-life", "20y")
            compare(f"{name} with a half-life", dated, "the same file without", rank(path))
            compare(f"{name} with a half-life", dated, "a file without dates", rank(workloads.file(name)))
    if "billion" in parts:
        rank_a_billion(arguments.program)


if __name__ == "__main__":
    main()

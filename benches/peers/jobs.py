"""Times whole jobs of the default and of the slower methods against each other, and against another build.

Run it with the Python of benches/peers/run, after `cargo build --release`.
"""

import argparse
import json
import os
import subprocess
from pathlib import Path
from statistics import median
from typing import NamedTuple

import measure
import report
import workloads


class Job(NamedTuple):
    workload: str
    flags: str = ""
    # The job that this one's time is given against.
    against: str | None = None
    most_rounds: int = 1000


JOBS = {
    "ERO, normalized": Job("300k", "--method normalized"),
    "ERO, default": Job("300k", "", "ERO, normalized"),
    "ERO, default on one thread": Job("300k", "--threads 1", "ERO, default"),
    "ERO, default with intervals": Job("300k", "--intervals", "ERO, default", most_rounds=1),
    "ERO, least-squares": Job("300k", "--method least-squares", "ERO, normalized"),
    "ERO, fewest-upsets": Job("300k", "--method fewest-upsets", "ERO, normalized", most_rounds=1),
    "uniform wins, default": Job("uniform-wins"),
    "ladder wins, default": Job("ladder-wins", "", "uniform wins, default", most_rounds=3),
}
for outcome in ("margins", "wins"):
    small = f"small components of {outcome}"
    JOBS[small] = Job(f"components-{outcome}", most_rounds=3)
    JOBS[f"{small}, with intervals"] = Job(f"components-{outcome}", "--intervals", small, most_rounds=1)
for shape in ("ladder", "neighbours"):
    plain = f"{shape}, least-squares"
    JOBS[plain] = Job(f"{shape}-300k", "--method least-squares")
    JOBS[f"{plain}, a tenth the size"] = Job(f"{shape}-30k", "--method least-squares", plain)
    JOBS[f"{shape}, default"] = Job(f"{shape}-300k", "", plain, most_rounds=3)
    for method in ("robust", "bradley-terry"):
        JOBS[f"{shape}, {method}"] = Job(f"{shape}-300k", f"--method {method}", plain, most_rounds=3)


def run(program: Path, job: Job, with_accuracy: bool) -> measure.Figures:
    path = workloads.file(job.workload)
    answer = measure.answer_of("job")
    answer.unlink(missing_ok=True)
    done = measure.launch(program, "rank", path, *job.flags.split(), "--quiet", "-o", answer)
    figures = {"seconds": done.seconds, "memory": done.memory, "processor": done.processor_seconds}
    if with_accuracy and workloads.truth_of(path).exists():
        command: list[str | Path] = [workloads.SKEWRANK, "evaluate", answer, "--truth", workloads.truth_of(path)]
        checked = subprocess.run([*command, "--comparisons", path, "--format", "json"], capture_output=True, check=True)
        figures |= json.loads(checked.stdout)
    return figures


def serial_share(speed_up: float, cores: int) -> float:
    return (cores / speed_up - 1) / (cores - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--other", type=Path, metavar="PROGRAM", help="another build, such as the last release")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()

    ours: dict[str, list[measure.Figures]] = {name: [] for name in JOBS}
    theirs: dict[str, list[measure.Figures]] = {name: [] for name in JOBS}
    for round_number in range(arguments.rounds):
        for name, job in JOBS.items():
            if round_number >= job.most_rounds:
                continue
            ours[name].append(run(workloads.SKEWRANK, job, round_number == 0))
            if arguments.other:
                theirs[name].append(run(arguments.other, job, round_number == 0))

    def seconds(runs: list[measure.Figures]) -> float:
        return median(figures["seconds"] for figures in runs)

    def accuracy(runs: list[measure.Figures]) -> str:
        first = runs[0]
        return f"tau {first['kendall_tau']:.4f}, upsets {first['upsets']:.5f}" if "upsets" in first else ""

    rows = []
    for name, job in JOBS.items():
        own = ours[name]
        ratio = f"{seconds(own) / seconds(ours[job.against]):.2f} of {job.against}" if job.against else ""
        other = f"{seconds(own) / seconds(theirs[name]):.2f} of it; {accuracy(theirs[name])}" if theirs[name] else ""
        size = f"{own[0]['memory'] / own[0]['comparisons']:.0f}" if "comparisons" in own[0] else ""
        rows.append([name, report.milliseconds(seconds(own)), ratio, size, accuracy(own), other])
    print(report.table(["Job", "ms", "Time", "Bytes a comparison", "Accuracy", "Against the other build"], rows))
    if (cores := os.cpu_count() or 1) > 1:
        default = ours["ERO, default"]
        # This counts waiting for memory and for another core's cache as serial too.
        speed_up = seconds(ours["ERO, default on one thread"]) / seconds(default)
        print(f"Serial share of the default, by Amdahl's law: {serial_share(speed_up, cores):.0%}")
        # This misses a wait so short that the thread spins and does not sleep.
        busy_cores = median(figures["processor"] / figures["seconds"] for figures in default)
        print(f"The same, from the time that threads sleep: {serial_share(busy_cores, cores):.0%}")


if __name__ == "__main__":
    main()

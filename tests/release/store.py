"""Stores what a release promised, for the tests beside this file and python/tests/test_release.py.

    python tests/release/store.py CHECKOUT OUT

CHECKOUT holds the release's source. Its `skewrank` command must be on the PATH, and its Python package importable.
"""

import pickle
import re
import subprocess
import sys
from pathlib import Path

import skewrank

# Each command writes the files that it names. The tests run them again, and compare columns and keys.
COMMANDS = """\
skewrank generate --n 30 --density 3 --eta 0.9 --seed 1 -o games.csv --truth truth.csv
skewrank generate --n 30 --density 1 --graph heavy-tailed --scores gamma --noise 0.1 -o heavy-tailed.csv
skewrank generate --n 30 --density 1 --graph communities --scores uniform --trial 2 -o communities.csv
skewrank generate --n 30 --density 1 --graph ladder --scores normal --wins -o ladder.csv
skewrank generate --n 30 --density 1 --graph versions -o versions.csv
skewrank generate --n 30 --density 1 --graph neighbours -o neighbours.csv
awk 'NR == 1 { print $0 ",date,side,lead"; next } { print $0 "," 2020 + NR % 3 "-06-01," NR % 2 "," NR % 5 }' \\
    games.csv > dated.csv
skewrank rank games.csv -o ranking.csv --report auto.json
skewrank rank games.csv --method normalized -o ranking.tsv --report normalized.json
skewrank rank games.csv --method least-squares --intervals --home -o ranking.json --report least-squares.json
skewrank rank games.csv --method robust -o robust.csv --outliers outliers.csv --report robust.json
skewrank rank games.csv --method bradley-terry --scale elo --anchor 1=1500 -o elo.csv --report elo.json
skewrank rank dated.csv --covariate lead --date date --half-life 2y -o recent.csv --report recent.json
skewrank rank dated.csv --by side -o groups.csv --report groups.json
skewrank history dated.csv --date date --home --covariate lead -o history.csv --report history.json
skewrank history dated.csv --date date -o history-rows.json
skewrank predict games.csv --pair 30 1 -o prediction.csv
skewrank compare games.csv -o methods.csv
skewrank compare dated.csv --forward --date date --half-life auto -o forward.json
skewrank evaluate ranking.csv --truth truth.csv --comparisons games.csv -o measures.json
skewrank sweep --n 50 --density 2,4 --eta 0.9 --methods normalized,least-squares --trials 2 -o sweep.csv
skewrank threshold --n 50 --eta 0.9 --tau 0.7 --methods normalized,least-squares -o threshold.csv
skewrank threshold --n 50 --eta 0.9 --tau 0.7 -o threshold.json
"""


def as_script(block: str) -> str:
    """A `console` block becomes an `sh` block of its commands, without those that are shown to fail."""
    if not block.startswith("```console"):
        return block
    steps = re.split(r"^\$ ", block, flags=re.M)[1:]
    commands = [step.splitlines()[0] for step in steps if not re.search(r"^error:", step, re.M)]
    return "\n".join(["```sh", *commands, "```\n"]) if commands else ""


def page_examples(checkout: Path) -> str:
    """The shell and Python blocks of the manual, under the names of their pages."""
    pages = [checkout / "README.md", checkout / "python" / "README.md", *sorted(checkout.glob("docs/*.md"))]
    parts: list[str] = []
    for page in pages:
        blocks = re.findall(r"^```(?:sh|console|python)\n.*?^```\n", page.read_text("utf-8"), re.M | re.S)
        blocks = [script for script in map(as_script, blocks) if script]
        if blocks:
            parts += [f"## Page {page.relative_to(checkout)}\n", *blocks]
    return "\n".join(parts)


def rust_examples(checkout: Path) -> str:
    """The library's examples and the code in its reference, each as a test."""
    tests = []
    for example in sorted(checkout.glob("examples/from_*.rs")):
        code = re.sub(r"^//!.*\n", "", example.read_text("utf-8"), flags=re.M)
        code = code.replace("fn main", "#[test]\nfn main")
        tests.append(f"mod {example.stem} {{{code}}}\n")
    for source in sorted(checkout.glob("src/**/*.rs")):
        comments = "\n".join(re.findall(r"^ *//[/!] ?(?:# )?(.*)$", source.read_text("utf-8"), re.M))
        for number, code in enumerate(re.findall(r"^```\n(.*?)^```$", comments, re.M | re.S), 1):
            name = f"{source.parent.name}_{source.stem}_{number}"
            tests.append(f"#[test]\nfn {name}() -> skewrank::Result<()> {{\n{code}}}\n")
    return "\n".join(tests)


def manual(*subcommand: str) -> str:
    return subprocess.run(["skewrank", *subcommand, "--help"], capture_output=True, text=True, check=True).stdout


def subcommands() -> list[str]:
    listing = manual().split("Commands:\n")[1].split("\n\n")[0]
    return [name for name in re.findall(r"^  (\w+)", listing, re.M) if name != "help"]


def flags(subcommand: str) -> str:
    spellings = re.findall(r"^ {2,6}(?:(-\w), )?(--[\w-]+)", manual(subcommand), re.M)
    return " ".join([subcommand, *(flag for short_and_long in spellings for flag in short_and_long if flag)]) + "\n"


def main(checkout: Path, out: Path) -> None:
    stored = out / "stored"
    stored.mkdir(parents=True)
    (out / "examples.md").write_text(page_examples(checkout), "utf-8")
    (out / "examples.rs").write_text(rust_examples(checkout), "utf-8")
    (out / "flags.txt").write_text("".join(map(flags, subcommands())))
    (out / "commands.sh").write_text(COMMANDS)
    subprocess.run(["sh", "-ec", COMMANDS], cwd=stored, check=True)
    first, second = ["Ada", "Bo", "Ada", "東京"], ["Bo", "東京", "東京", "Cy"]
    rankings = {
        "names": skewrank.rank(first, second, [2, 1, 3, 1], method="least-squares", prior=0, intervals=True),
        "numbers": skewrank.rank(stored / "games.csv", method="robust", outliers=True),
    }
    (out / "rankings.pickle").write_bytes(pickle.dumps(rankings))
    dated = stored / "dated.csv"
    tables = {
        "groups": skewrank.rank(dated, by="side"),
        "history": skewrank.history(dated, date="date", home=True, covariate="lead"),
        "threshold": skewrank.threshold(50, eta=0.9, tau=0.7, methods=["normalized", "least-squares"]),
    }
    (out / "tables.pickle").write_bytes(pickle.dumps(tables))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

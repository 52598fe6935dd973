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
skewrank rank games.csv -o ranking.csv --report auto.json
skewrank rank games.csv --method normalized -o ranking.tsv --report normalized.json
skewrank rank games.csv --method least-squares --intervals --home -o ranking.json --report least-squares.json
skewrank rank games.csv --method robust -o robust.csv --outliers outliers.csv --report robust.json
skewrank predict games.csv --pair 30 1 -o prediction.csv
skewrank compare games.csv -o methods.csv
skewrank evaluate ranking.csv --truth truth.csv --comparisons games.csv -o measures.json
skewrank sweep --n 50 --density 2,4 --eta 0.9 --methods normalized,least-squares --trials 2 -o sweep.csv
"""
SUBCOMMANDS = ["rank", "predict", "compare", "generate", "evaluate", "sweep", "figures"]


def page_examples(checkout: Path) -> str:
    """The shell and Python blocks of the manual, under the names of their pages."""
    pages = [checkout / "README.md", checkout / "python" / "README.md", *sorted(checkout.glob("docs/*.md"))]
    parts: list[str] = []
    for page in pages:
        blocks = re.findall(r"^```(?:sh|python)\n.*?^```\n", page.read_text("utf-8"), re.M | re.S)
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


def flags(subcommand: str) -> str:
    manual = subprocess.run(["skewrank", subcommand, "--help"], capture_output=True, text=True, check=True).stdout
    return " ".join([subcommand, *re.findall(r"^ +(?:-\w, )?(--[\w-]+)(?: <|$|  )", manual, re.M)]) + "\n"


def main(checkout: Path, out: Path) -> None:
    stored = out / "stored"
    stored.mkdir(parents=True)
    (out / "examples.md").write_text(page_examples(checkout), "utf-8")
    (out / "examples.rs").write_text(rust_examples(checkout), "utf-8")
    (out / "flags.txt").write_text("".join(map(flags, SUBCOMMANDS)))
    (out / "commands.sh").write_text(COMMANDS)
    subprocess.run(["sh", "-ec", COMMANDS], cwd=stored, check=True)
    first, second = ["Ada", "Bo", "Ada", "東京"], ["Bo", "東京", "東京", "Cy"]
    rankings = {
        "names": skewrank.rank(first, second, [2, 1, 3, 1], method="least-squares", prior=0, intervals=True),
        "numbers": skewrank.rank(stored / "games.csv", method="robust", outliers=True),
    }
    (out / "rankings.pickle").write_bytes(pickle.dumps(rankings))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

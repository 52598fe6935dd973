#!/usr/bin/env bash
# Measures `rank --distributed` against a single process on this machine: peak memory, traffic and solve time.
#
#   benches/distributed.sh [FLAG...]     the flags go to `rank`, as in --method least-squares
#
# ITEMS (1000000) sets the size and RUNS (5) the timed pairs of runs; RUNS=0 leaves the timing out.
# SKEWRANK names a binary to use instead of building one. Needs Open MPI and GNU time.
set -euo pipefail
export LC_ALL=C

items=${ITEMS:-1000000}
runs=${RUNS:-5}
if [[ -z ${SKEWRANK:-} ]]; then
    cd "$(dirname "$0")/.."
    cargo build --release --features mpi
    SKEWRANK=${CARGO_TARGET_DIR:-target}/release/skewrank
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
flags=("$@" -o "$work/ranking.csv" --report "$work/report.json")
mpirun=(mpirun --allow-run-as-root --oversubscribe --mca btl "self,vader" --mca oob_tcp_if_include lo)
peak=(/usr/bin/time --format %M --append --output "$work/peaks")

# Runs a command, and shows what it said only if it fails.
run() {
    rm -f "$work/peaks"
    "$@" </dev/null 2>"$work/said" || { cat "$work/said" >&2; exit 1; }
}
alone() { run "${peak[@]}" "$SKEWRANK" rank "$@" "${flags[@]}" --threads 2; }
together() { run "${mpirun[@]}" -n "$1" "${peak[@]}" "$SKEWRANK" rank "${@:2}" "${flags[@]}" --threads 1 --distributed; }

largest_megabytes() { sort -n "$work/peaks" | awk 'END { printf "%.0f", $1 * 1024 / 1e6 }'; }
reported() { awk -F '[:,] *' -v key="\"$1\"" 'index($1, key) { gsub(/"/, ""); print $2; exit }' "$work/report.json"; }
median() { sort -g "$1" | awk '{ v[NR] = $1 } END { printf "%.3f", (v[int((NR + 1) / 2)] + v[int(NR / 2) + 1]) / 2 }'; }
ratio() { awk -v a="$1" -v b="$2" 'BEGIN { printf "%.3f", a / b }'; }

# The first argument lists the numbers of processes; the others are files.
memory() {
    local single largest processes
    alone "${@:2}"
    single=$(largest_megabytes)
    echo "  1 process: $single MB, $(reported comparisons) comparisons, $(reported products) products of $(reported method)"
    for processes in $1; do
        together "$processes" "${@:2}"
        largest=$(largest_megabytes)
        echo "  largest of $processes: $largest MB, memory ratio $(ratio "$largest" "$single");" \
            "$(grep -o 'received at most .* to solve' "$work/said")"
    done
}

instance=(generate --n "$items" --density 4 --eta 0.8 --seed 1)
run "$SKEWRANK" "${instance[@]}" --parts 8 -o "$work/part.csv"
run "$SKEWRANK" "${instance[@]}" -o "$work/whole.csv"
echo "Peak memory and traffic per process, from 8 files (goal for 4 processes: a ratio of at most 0.4)"
memory "2 4 8 16" "$work"/part-*.csv
echo "The same from one file"
memory 4 "$work/whole.csv"

((runs > 0)) || exit 0
# Alternating, so that a change in the machine's load falls on both sides.
for ((pair = 0; pair < runs; pair++)); do
    alone "$work"/part-*.csv
    reported solve >>"$work/threads"
    together 2 "$work"/part-*.csv
    reported solve >>"$work/processes"
done
threads=$(median "$work/threads")
processes=$(median "$work/processes")
echo "Solve time, medians of $runs (goal: a ratio of at most 1.5)"
echo "  1 process of 2 threads: $threads s"
echo "  2 processes of 1 thread: $processes s, time ratio $(ratio "$processes" "$threads")"

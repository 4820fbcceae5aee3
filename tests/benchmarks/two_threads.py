"""What two threads reach in 18 s, beside what one reaches in 30 s.

    python -m tests.benchmarks.two_threads [--seeds 3] [WORD...]

Each figure is the median over the seeds. The two settings take turns, so that a slow spell of the
machine falls on both.
"""

import argparse
from statistics import median

from lotwright.core import format_number, precompile
from tests.benchmarks.against_peers import PROVEN, cases, print_row, run

SETTINGS = ((30, 1), (18, 2))
HEADINGS = ("Case", "One thread, 30 s", "Gap", "Two threads, 18 s", "Gap", "Reached", "Memory")


def medians(outcomes):
    """The objective, the gap, and the gap in words."""
    gap = median(abs(o["objective"] - o["bound"]) / max(1, abs(o["objective"])) for o in outcomes)
    seconds = median(each["seconds"] for each in outcomes)
    words = f"proven in {seconds:.1f} s" if gap <= PROVEN else f"{gap:.3%}"
    return median(each["objective"] for each in outcomes), gap, words


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--seeds", type=int, default=3)
    chosen = parser.parse_args()
    precompile()
    print_row(HEADINGS)
    print_row(["---", *["---:"] * 4, "---", "---:"])
    for problem, case, _ in cases(chosen.words):
        if case not in ("large", "plant"):
            continue
        runs = [
            [run("Lotwright", problem, case, *setting, seed) for setting in SETTINGS]
            for seed in range(chosen.seeds)
        ]
        (one, gap, words), (two, other_gap, other_words) = map(medians, zip(*runs, strict=True))
        sign = -1 if runs[0][0]["maximise"] else 1
        has_plan, has_gap = sign * (two - one) <= PROVEN * abs(one), other_gap <= gap + PROVEN
        reached = [["neither", "gap"], ["plan", "both"]][has_plan][has_gap]
        memory = max(outcome["megabytes"] for pair in runs for outcome in pair)
        cells = format_number(one), words, format_number(two), other_words
        print_row([f"{problem} {case}", *cells, reached, f"{memory:,.0f} MB"])


if __name__ == "__main__":
    main()

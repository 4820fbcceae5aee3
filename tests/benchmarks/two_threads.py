"""What two threads reach in 18 s, beside what one reaches in 30 s.

python -m tests.benchmarks.two_threads [WORD...]
"""

import sys

from lotwright.core import precompile
from tests.benchmarks.against_peers import cases, cells, print_row, run


def main():
    precompile()
    print_row(["Case", "One thread, 30 s", "Gap", "Two threads, 18 s", "Gap"])
    print_row(["---", *["---:"] * 4])
    for problem, case, _ in cases(sys.argv[1:]):
        if case in ("large", "plant"):
            row = [f"{problem} {case}"]
            for seconds, threads in ((30, 1), (18, 2)):
                objective, _, gap, proof, *_ = cells(
                    run("Lotwright", problem, case, seconds, threads), ""
                )
                row += [objective, f"proven in {proof}" if proof else gap]
            print_row(row)


if __name__ == "__main__":
    main()

"""CPU time and peak memory of reading, for each format and size, each in a fresh process."""

import argparse
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from hrlq_sat import Instance, save

LIST_LENGTH = 20
# VmHWM starts again at exec, whereas ru_maxrss would report this script's own peak.
MEASURE = """
import re, sys, time
from hrlq_sat import load
start = time.process_time()
instance = load(sys.argv[1])
seconds = time.process_time() - start
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
print(f"{instance.pair_count:,} | {seconds:.2f} | {peak:.0f}")
"""


def market(size: int) -> Instance:
    rng = random.Random(size)
    rankings = {f"h{number}": [] for number in range(size // 10)}
    hospitals = list(rankings)
    choices = {f"r{number}": rng.sample(hospitals, LIST_LENGTH) for number in range(size)}
    for resident, chosen in choices.items():
        for hospital in chosen:
            rankings[hospital].append(resident)
    for applicants in rankings.values():
        rng.shuffle(applicants)
    return Instance.from_dictionaries(choices, rankings, dict.fromkeys(hospitals, 12))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--residents", type=int, nargs="+", default=[5_000, 50_000])
    parser.add_argument("--formats", nargs="+", default=["json", "partition", "csv", "xlsx"])
    arguments = parser.parse_args()
    print("| format | residents | file, MB | pairs | CPU, s | peak memory, MB |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance")
        for format_name in arguments.formats:
            for size in arguments.residents:
                save(market(size), path, format_name)
                figures = subprocess.check_output([sys.executable, "-c", MEASURE, path], text=True)
                start = f"{format_name} | {size:,} | {path.stat().st_size / 2**20:.1f}"
                print(
                    f"| {start} | {figures.strip()} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()

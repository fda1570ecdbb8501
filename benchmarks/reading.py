"""CPU time and peak memory of reading, for each format and size, each in a fresh process."""

import argparse
import os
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
print(instance.pair_count, seconds, peak)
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


def measure(checkout: Path, path: Path, instance: Instance) -> tuple[float, float]:
    """The CPU seconds of a run of the code in `checkout`, and its peak in MB."""
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    command = [sys.executable, "-c", MEASURE, path]
    output = subprocess.check_output(command, text=True, env=environment, cwd=path.parent)
    pairs, seconds, peak = map(float, output.split())
    if pairs != instance.pair_count:
        raise SystemExit(f"{checkout} read {pairs:.0f} pairs of {instance.pair_count}")
    return seconds, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, nargs="?", help="a checkout to measure beside this")
    parser.add_argument("--residents", type=int, nargs="+", default=[5_000, 50_000])
    parser.add_argument("--formats", nargs="+", default=["json", "partition", "csv", "xlsx"])
    parser.add_argument("--repeats", type=int, default=1)
    arguments = parser.parse_args()
    columns = ["format", "residents", "pairs", "file, MB", "CPU, s", "peak, MB"]
    if arguments.release:
        columns += ["release: CPU, s", "peak, MB", "share of its time"]
    print(f"| {' | '.join(columns)} |\n|---|{'--:|' * (len(columns) - 1)}")
    markets = {size: market(size) for size in arguments.residents}
    checkouts = [Path(__file__).parents[1], *filter(None, [arguments.release])]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance")
        for format_name in arguments.formats:
            for size, instance in markets.items():
                save(instance, path, format_name)
                # They take turns, since a shared machine's speed drifts.
                turns = [
                    [measure(checkout, path, instance) for checkout in checkouts]
                    for _ in range(arguments.repeats)
                ]
                (seconds, peak), *released = map(min, zip(*turns, strict=True))
                row = [format_name, f"{size:,}", f"{instance.pair_count:,}"]
                row += [f"{path.stat().st_size / 2**20:.1f}", f"{seconds:.2f}", f"{peak:.0f}"]
                for before, peak in released:
                    row += [f"{before:.2f}", f"{peak:.0f}", f"{seconds / before:.2f}"]
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()

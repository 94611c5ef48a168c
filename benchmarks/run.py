"""Time the whole job beside its baselines, each in a process of its own. docs/performance.md has the method."""

import compileall
import importlib.util
import json
import math
import platform
import statistics
import subprocess
import sys
import time
from pathlib import Path

REPEATS, REPEATED_BELOW = 3, 15
GIVE_UP = 120
SECTION6 = "import symbolic_pcl as pcl; dict(pcl.derive(pcl.models.section6()).indices)"


def measure(job: str, size: int, limit: float | None = None) -> dict:
    """The median of three runs, or one run if it is long. A run past the limit counts as infinite."""
    runs: list[dict] = []
    while len(runs) < REPEATS and all(run["seconds"] < REPEATED_BELOW for run in runs):
        command = [sys.executable, Path(__file__).with_name("measure.py"), job, str(size)]
        try:
            output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=limit).stdout
        except subprocess.TimeoutExpired:
            return {"seconds": math.inf}
        runs.append(json.loads(output.splitlines()[-1]))
    return sorted(runs, key=lambda run: run["seconds"])[len(runs) // 2]


def startup(*programs: str) -> list[dict]:
    """Medians of nine runs of each, taken in turn. The package is byte-compiled first, as pip leaves SymPy."""

    def once(code: str) -> float:
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", code], check=True)
        return time.perf_counter() - start

    compileall.compile_dir(Path(__file__).parent.parent / "symbolic_pcl", quiet=1)
    rounds = [[once(code) for code in programs] for _ in range(9)]
    return [{"seconds": statistics.median(times)} for times in zip(*rounds, strict=True)]


def show(what: str, run: dict, verdict: str = "") -> None:
    memory = f"{run['megabytes']:.0f} MB" if "megabytes" in run else ""
    seconds = f"{run['seconds']:.3f} s" if run["seconds"] < math.inf else f"> {GIVE_UP} s"
    print(f"{what:<38}{seconds:>11}{memory:>9}  {run.get('remark', ''):<10}{verdict}", flush=True)


def compare(what: str, ours: dict, baselines: dict[str, dict], most: float) -> bool:
    """Whether ours takes at most `most` times as long as the fastest baseline."""
    ratio = ours["seconds"] / min(run["seconds"] for run in baselines.values())
    show(what, ours, f"{ratio:.2f} of the baseline; target {most:g}: {'met' if ratio <= most else 'MISSED'}")
    for name, run in baselines.items():
        show(f"  {name}", run)
    return ratio <= most


def solve_den(model: str, size: int) -> dict[str, dict]:
    return {f"solve_den, {method}": measure(f"{model}-{method}", size, GIVE_UP) for method in ("rref", "charpoly")}


def peer(name: str, size: int) -> None:
    if importlib.util.find_spec(name):
        show(f"  peer: {name}", measure(name, size))
    else:
        print(f"  peer: {name} is not installed; `make bench-peers` adds it")


def main() -> int:
    print(f"Python {platform.python_version()} on {platform.machine()}\n\nBeside a baseline")
    met = [compare("dense, 20 states, beta symbolic", measure("dense", 20), solve_den("dense", 20), 1 / 5)]
    peer("stormpy", 20)
    met.append(compare("queue, 16 states, 3 parameters", measure("queue", 16), solve_den("queue", 16), 1 / 2))
    met.append(
        compare(
            "dense, 100 states, beta = 9/10",
            measure("dense-numeric", 100),
            {"fmpz_mat.solve": measure("fmpz_mat", 100)},
            3,
        )
    )
    peer("markovianbandit", 100)
    ours, sympy = startup(SECTION6, "import sympy")
    met.append(compare("import, then Section 6", ours, {"import sympy": sympy}, 2))

    print("\nGrowth with size. The last of each must take under 300 s and 2 GB")
    for job, sizes in [
        ("dense", (10, 20, 30, 40)),
        ("queue", (8, 16, 24)),
        ("dense-numeric", (50, 100, 200)),
        ("queue-numeric", (75, 150, 300)),
        ("floats-average", (10, 20, 30)),
    ]:
        runs = []
        for i, size in enumerate(sizes):
            runs.append(run := measure(job, size))
            power = math.log(run["seconds"] / runs[-2]["seconds"], size / sizes[i - 1]) if i else None
            show(f"{job}, {size} states", run, "" if power is None else f"grows as n^{power:.1f}")
        met.append(runs[-1]["seconds"] < 300 and runs[-1]["megabytes"] < 2000)
    print("\nAll targets are met." if all(met) else "\nA target is MISSED.")
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())

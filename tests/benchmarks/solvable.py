"""The share of random solvable jobs that `auto` solves. A job ends as soon as it is met.

python -m tests.benchmarks.solvable [--first SEED] [--jobs N] [--seeds A,B] [--with TRAIT] [--generations N]
                                    [--kind flat|wideband|curved] [--objective] [--keep FOLDER] [--processes N]
"""

import argparse
import sys
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from tests.solvable.jobs import solvable_job
from tests.solvable.wide import curved_job, wideband_job
from workbench import make_optimizer, save

KINDS = {"flat": solvable_job, "wideband": wideband_job, "curved": curved_job}


def attempt(options, seed):
    """(the job's traits, whether it was solved, processor seconds); None if the job is not one that was asked for."""
    job = KINDS[options.kind](seed)
    if options.trait and options.trait not in job.traits:
        return None
    is_done = job.is_matched_by if options.objective else lambda evaluation: evaluation.meets_spec
    began = time.process_time()
    try:
        got = job.solve(options.generations, is_done).evaluation
        misses = [*got.feed_faults, *(str(check) for check in got.checks if not check.passed)]
        fault = "" if is_done(got) else "; ".join(misses) or "behind its witness on the objective"
    except Exception:
        fault = traceback.format_exc()
    if fault:
        print(f"job {seed} ({', '.join(sorted(job.traits))}): {fault}", flush=True)
        if options.keep:
            options.keep.mkdir(parents=True, exist_ok=True)
            save(job.witness.design, options.keep / f"job-{seed}.json")
    return job.traits, not fault, time.process_time() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kind", choices=KINDS, default="flat")
    parser.add_argument("--first", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=500)
    parser.add_argument("--seeds", type=lambda text: [int(each) for each in text.split(",")])
    parser.add_argument("--with", dest="trait", help="only jobs with this trait, such as tolerances or dipoles")
    parser.add_argument("--generations", type=int, default=500, help="500 are about the default ten seconds")
    parser.add_argument("--objective", action="store_true", help="also ask for the witness's objective")
    parser.add_argument("--keep", type=Path, help="save here each job that fails, with its witness as the excitation")
    parser.add_argument("--processes", type=int, default=1)
    options = parser.parse_args()
    make_optimizer("auto").prepare()
    seeds = options.seeds or range(options.first, options.first + options.jobs)
    with ProcessPoolExecutor(options.processes) as pool:
        results = list(filter(None, pool.map(partial(attempt, options), seeds)))
    tried = Counter(trait for traits, _, _ in results for trait in traits)
    solved = Counter(trait for traits, is_solved, _ in results for trait in traits if is_solved)
    print(", ".join(f"{trait} {solved[trait]}/{count}" for trait, count in sorted(tried.items())))
    count, seconds = sum(each[1] for each in results), sorted(each[2] for each in results)
    print(f"Solved {count} of {len(results)}, in a median of {seconds[len(seconds) // 2]:.2f} processor seconds.")
    return count < len(results)


if __name__ == "__main__":
    sys.exit(main())

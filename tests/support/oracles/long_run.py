"""A long run of the oracles. It goes on after a disagreement, and ends with a script for each kind that it met."""

import argparse
import gc
import sys
from collections import Counter, defaultdict
from contextlib import closing
from functools import partial
from multiprocessing import get_context

from support.oracles.claims import ROTATION
from support.oracles.dataset import Dataset
from support.oracles.judge import OTHER_VARIANTS, Judge
from support.oracles.replay import Case, script, signature

CASES_PER_GRAPH = 6 * len(ROTATION)


def parse_options():
    parser = argparse.ArgumentParser(prog="python -m support.oracles", description=__doc__)
    add = parser.add_argument
    add("--count", type=int, default=5000, help="stop at the first graph after this many queries (default: 5000)")
    add("--seed", type=int, default=0, help="the first graph's seed; the next graphs count up from it")
    add("--case", type=int, help="run only this case of the first graph")
    add("--jobs", type=int, default=1, help="how many processes to use (default: 1)")
    add("--examples", type=int, default=1, help="scripts for each kind, shortest first (default: 1)")
    add(
        "--variant",
        action="append",
        choices=[*OTHER_VARIANTS, "all"],
        default=[],
        help="run every case in this variant, instead of one drawn at random; may be repeated",
    )
    return parser.parse_args()


def run_graph(numbers, others, seed):
    """How the queries fared, and for each disagreement its signature, the length of its query and its case."""
    dataset, found = Dataset(seed), []
    with closing(Judge(dataset)) as judge:
        for number in numbers:
            case = Case(seed, number, others)
            if disagreement := case.check(dataset, judge):
                found.append((signature(case, disagreement), len(str(disagreement.queries[-1])), case))
    return judge.counts, found


def script_of(case):
    dataset = Dataset(case.seed)
    with closing(Judge(dataset)) as judge:
        disagreement = case.check(dataset, judge)
    return script(case, disagreement) if disagreement else f"# {case} agrees when it runs without the cases before it."


def main():
    options = parse_options()
    others = tuple(OTHER_VARIANTS if "all" in options.variant else options.variant)
    if options.case is not None:
        print(text := script_of(Case(options.seed, options.case, others)))
        return 1 if "\n" in text else 0

    groups, counts, cases = defaultdict(list), Counter(), 0
    work, seed = partial(run_graph, range(CASES_PER_GRAPH), others), options.seed
    # Plans are many small objects, which the collector would otherwise walk all the time.
    with get_context("spawn").Pool(options.jobs, gc.set_threshold, (50_000,)) as pool:
        running = [pool.apply_async(work, [seed + place]) for place in range(2 * options.jobs)]
        while counts.total() < options.count:
            fared, found = running.pop(0).get()
            counts, cases = counts + fared, cases + CASES_PER_GRAPH
            for name, length, case in found:
                groups[name].append((length, case))
            total = sum(map(len, groups.values()))
            print(f"seed {seed}: {counts.total()} queries so far, {total} disagreements", file=sys.stderr)
            seed += 1
            running.append(pool.apply_async(work, [seed + len(running)]))

    for members in groups.values():
        for _, case in sorted(members)[: options.examples]:
            print(script_of(case), end="\n\n", flush=True)
    for name, members in groups.items():
        where = ", ".join(f"{case.seed}/{case.number}" for _, case in sorted(members)[:6])
        print(f"# {len(members)} times {name} (seed/case {where})")
    shares = ", ".join(f"{number} {what}" for what, number in counts.most_common())
    print(f"# {counts.total()} queries in {cases} cases: {shares}")
    print(f"# {sum(map(len, groups.values()))} disagreements of {len(groups)} kinds")
    return 1 if groups else 0

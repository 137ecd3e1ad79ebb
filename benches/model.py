#!/usr/bin/env python3
"""A model of a proof on a cluster, scaled from one measured step: see `docs/clusters.md`."""

from dataclasses import dataclass, fields
from math import ceil, log, log2, pow

from common import heading, row

# From `one_step 10^9999+33603`, in seconds on one core.
DIGITS = 10_000
SQUARE_ROOTS, CORNACCHIA, SMOOTH_PARTS, TESTS = 301, 44.5, 285, 391
CLASS_NUMBERS, COORDINATOR, PHASE_TWO, CHECK = 3.5, 0.52, 1813, 114
BYTES, TASKS = 123e6, 337
# From `compare.py`: seconds for a modular squaring.
SQUARING, SQUARING_AT_TWICE_THE_DIGITS = 174e-6, 619e-6

# Assumed.
GAIN_IN_BITS = 50
BYTES_A_SECOND = 1e9
BYTES_A_DISCRIMINANT = 100

# From the prover's source.
LANES, DISCRIMINANTS_A_TASK, RANGES_A_BATCH, BITS_A_BATCH = 4, 192, 16, 2**25
SMOOTH_BITS, DIGITS_FOR_FULL_BOUND = 32, 5000

BITS_A_DIGIT = log2(10)


@dataclass
class Cost:
    work: float
    phase_one: float
    phase_two: float
    rank_zero: float
    traffic: float
    check: float


def squaring(digits: float) -> float:
    if digits <= 2 * DIGITS:
        return SQUARING * pow(digits / DIGITS, log2(SQUARING_AT_TWICE_THE_DIGITS / SQUARING))
    return SQUARING_AT_TWICE_THE_DIGITS * pow(digits / (2 * DIGITS), 1.5)


def effort(cores: int) -> float:
    return (1 + log2(cores)) / 2


def bits_of_orders(digits: float, cores: int) -> float:
    """Of all the curve orders of a round together."""
    return effort(cores) * (digits * BITS_A_DIGIT) ** 2 / (1.781 * SMOOTH_BITS)


def memory_of_rank_zero(digits: int, cores: int) -> float:
    discriminants = TASKS * DISCRIMINANTS_A_TASK * (digits / DIGITS * effort(cores)) ** 2
    # Each order is held with its trace, its quotient and a copy for the tasks.
    return discriminants * BYTES_A_DISCRIMINANT + 3.5 * bits_of_orders(digits, cores) / 8


def step(digits: float, cores: int) -> Cost:
    size, bits = digits / DIGITS, digits * BITS_A_DIGIT
    orders, power = size * effort(cores), size * squaring(digits) / SQUARING
    task = LANES * bits * squaring(digits)
    roots, tests = SQUARE_ROOTS * orders * power, TESTS * size * power
    discriminants = CORNACCHIA * orders**2 * power / size + CLASS_NUMBERS * orders**3
    ranges = RANGES_A_BATCH * ceil(bits_of_orders(digits, cores) / BITS_A_BATCH)
    one_range = SMOOTH_PARTS / RANGES_A_BATCH * min(1, pow(digits / DIGITS_FOR_FULL_BOUND, 3.4))
    traffic = BYTES * size * orders**2
    rank_zero = COORDINATOR * orders**2 + traffic / BYTES_A_SECOND
    stages = max(roots / cores, task) + max(tests / cores, task) + discriminants / cores
    phase_two = PHASE_TWO * size * power
    return Cost(
        work=roots + tests + discriminants + ranges * one_range + phase_two,
        phase_one=stages + one_range * ceil(ranges / cores) + rank_zero,
        phase_two=phase_two,
        rank_zero=rank_zero,
        traffic=traffic,
        check=CHECK * power,
    )


def main() -> None:
    heading(
        ["Digits", "Cores", "Steps", "Days", "Cores busy (%)", "Rank 0 busy (%)"]
        + ["Rank 0 (GB)", "Traffic (TB)", "First curve (days)", "Check (core days)"]
    )
    jobs = [(digits, cores) for digits in (10_000, 30_000, 100_000) for cores in (64, 512, 2000)]
    for digits, cores in [(3000, 2), *jobs]:
        gain = (GAIN_IN_BITS + 0.45 * SMOOTH_BITS * log(effort(cores))) / BITS_A_DIGIT
        steps = [step(digits - index * gain, cores) for index in range(int(digits / gain))]
        total = Cost(*(sum(getattr(one, field.name) for one in steps) for field in fields(Cost)))
        seconds = max(total.phase_one, total.work / cores, steps[0].phase_two)
        busy = [round(100 * time / seconds) for time in (total.work / cores, total.rank_zero)]
        sizes = memory_of_rank_zero(digits, cores) / 1e9, total.traffic / 1e12
        days = [time / 86400 for time in (seconds, steps[0].phase_two, total.check)]
        row(digits, cores, len(steps), days[0], *busy, *sizes, *days[1:])


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""A second verifier for native certificates, from SPEC.md, in affine coordinates.

Usage: ecpp_verify.py FILE...    (Python 3.11 or later, and nothing else)
Exit status, the highest over all files: 0 prime, 1 not proved, 2 unreadable or malformed.
"""

import hashlib
import io
import sys
from collections.abc import Iterator
from math import gcd

Point = tuple[int, int]
Step = tuple[int, list[int]]

HEADER = b"\x89ECPP\r\n\x1a\x00\x01"
FIELD_COUNTS = {0: 5, 1: 6, 2: 4, 3: 5, 4: 2, 5: 2}
BASES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


class NotProved(Exception):
    """Carries the name of the condition that fails."""


def require(condition: str, holds: bool) -> None:
    if not holds:
        raise NotProved(condition)


def expect(holds: bool, problem: str) -> None:
    if not holds:
        raise ValueError(problem)


def decode(data: bytes) -> tuple[int, list[Step]]:
    expect(len(data) <= 2**30, "limit file-size exceeded")
    expect(data.startswith(HEADER), "not a native certificate of version 1")
    expect(hashlib.sha256(data[:-32]).digest() == data[-32:], "wrong digest")
    stream = io.BytesIO(data[len(HEADER) : -32])

    def take(length: int) -> bytes:
        chunk = stream.read(length)
        expect(len(chunk) == length, "truncated")
        return chunk

    def head(major: int, largest: int) -> int:
        found, value = divmod(take(1)[0], 32)
        expect(found == major and value < 28, "an item of the wrong type")
        if value >= 24:
            least = (24, 2**8, 2**16, 2**32)[value - 24]
            value = int.from_bytes(take(1 << value - 24))
            expect(value >= least, "a head that is longer than it need be")
        expect(value <= largest, "a length or a code that is too large")
        return value

    def integer() -> int:
        raw = take(head(2, 2**17 + 1))
        value = int.from_bytes(raw, signed=True)
        shortest = (max(value, ~value).bit_length() + 8) // 8 if value else 0
        expect(len(raw) == shortest, "an integer that is longer than it need be")
        expect(abs(value).bit_length() <= 2**20, "limit integer-size exceeded")
        return value

    def step() -> Step:
        count, code = head(4, 7) - 1, head(0, 5)
        expect(count == FIELD_COUNTS[code], "a step with the wrong number of fields")
        fields = [integer() for _ in range(count)]
        expect(fields[1 if code < 4 else 0] >= 0, "a negative cofactor")
        expect(code > 1 or 0 <= fields[-1] < 2**64, "a count of doublings out of range")
        return code, fields

    expect(head(4, 3) == 3, "the body has too few items")
    take(head(3, 2**20)).decode()
    n = integer()
    expect(n >= 0, "a negative N")
    steps = [step() for _ in range(head(4, 2**16))]
    expect(not stream.read(1), "trailing bytes")
    return n, steps


def next_number(n: int, code: int, fields: list[int]) -> int:
    """Checks the cheap conditions."""
    t, c = fields[:2] if code < 4 else (2 if code == 4 else 0, fields[0])
    require("modulus", n > 1 and gcd(n, 6) == 1)
    require("hasse", t * t <= 4 * n)
    require("cofactor", c > 0 and (n + 1 - t) % c == 0)
    r = (n + 1 - t) // c
    require("next-odd", r % 2 == 1)
    u = r * r + 6 * r + 1 - n
    require("next-size", u > 0 and u * u > 16 * r * (r + 1) ** 2 if code < 4 else r > c)
    require("doublings", code > 1 or fields[-1] < (c & -c).bit_length() - 1)
    return r


def multiple(k: int, point: Point, a: int, n: int, condition: str) -> Point:
    """[k]point. A denominator that is not invertible fails the condition."""

    def third_point(u: Point, v: Point, rise: int, run: int) -> Point:
        require(condition, gcd(run, n) == 1)
        slope = rise * pow(run, -1, n) % n
        x = (slope * slope - u[0] - v[0]) % n
        return x, (slope * (u[0] - x) - u[1]) % n

    total = point
    for bit in bin(k)[3:]:
        total = third_point(total, total, 3 * total[0] ** 2 + a, 2 * total[1])
        if bit == "1":
            total = third_point(total, point, point[1] - total[1], point[0] - total[0])
    return total


def check_curve(n: int, r: int, code: int, fields: list[int]) -> None:
    c, j = fields[1:3]
    a, b, t = fields[2:5] if code % 2 else (3 * j * (1728 - j), 2 * j * (1728 - j) ** 2, fields[3])
    twist = (t**3 + a * t + b) % n
    a, b, p = a * twist**2 % n, b * twist**3 % n, (t * twist % n, twist**2 % n)
    require("discriminant", gcd(4 * a**3 + 27 * b**2, n) == 1)
    q = multiple(c // (c & -c) << fields[-1] if code < 2 else c, p, a, n, "point")
    require("point", gcd(q[1], n) == 1)
    if code < 2:
        require("psi-vanishes", multiple(r, q, a, n, "psi-invertible")[1] == 0)
    else:
        require("prime-order", multiple(r - 1, q, a, n, "multiple-finite") == (q[0], n - q[1]))


def jacobi(a: int, n: int) -> int:
    sign = 1
    while a := a % n:
        twos = (a & -a).bit_length() - 1
        a >>= twos
        if (twos % 2 == 1 and n % 8 in (3, 5)) != (a % 4 == n % 4 == 3):
            sign = -sign
        a, n = n, a
    return sign if n == 1 else 0


def lucas(k: int, p: int, q: int, n: int) -> int:
    """V_k, as the trace of X^k = uX + v modulo X^2 - pX + q."""
    u, v = 0, 1
    for bit in bin(k)[2:]:
        u, v = (p * u + 2 * v) * u % n, (v * v - q * u * u) % n
        if bit == "1":
            u, v = p * u + v, -q * u
    return (p * u + 2 * v) % n


def check_step(n: int, r: int, code: int, fields: list[int]) -> None:
    """Checks the costly conditions."""
    if code < 4:
        check_curve(n, r, code, fields)
    elif code == 4:
        c, base = fields
        require("fermat", pow(base, n - 1, n) == 1)
        require("pocklington", gcd(pow(base, c, n) - 1, n) == 1)
    else:
        (c, q), p = fields, 1 + fields[1] % 2
        require("jacobi", jacobi(p * p - 4 * q, n) == -1)
        require("lucas-vanishes", lucas((n + 1) // 2, p, q, n) == 0)
        require("lucas-invertible", gcd(lucas(c // 2, p, q, n), n) == 1)


def is_small_prime(n: int) -> bool:
    if n < 2 or n in BASES:
        return n in BASES
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    odd = (n - 1) >> twos
    return all(
        pow(base, odd, n) == 1 or any(pow(base, odd << i, n) == n - 1 for i in range(twos))
        for base in BASES
    )


def chain(n: int, steps: list[Step]) -> Iterator[int]:
    """N, then each N'."""
    yield n
    for step in steps:
        yield (n := next_number(n, *step))


def verify(n: int, steps: list[Step]) -> bool:
    """Returns True if n is prime by these steps. Otherwise it raises NotProved."""
    numbers = list(chain(n, steps))
    require("last-prime", numbers[-1] >= 2**64 or is_small_prime(numbers[-1]))
    for index, step in enumerate(steps):
        check_step(numbers[index], numbers[index + 1], *step)
    require("last-size", numbers[-1] < 2**64)
    return True


def judge(path: str) -> tuple[int, str]:
    try:
        with open(path, "rb") as file:
            n, steps = decode(file.read())
        verify(n, steps)
    except NotProved as condition:
        return 1, f"not proved: {condition}"
    except (OSError, ValueError) as error:
        return 2, f"error: {error}"
    digits = str(n)
    return 0, f"prime: {len(digits)} digits, SHA-256 {hashlib.sha256(digits.encode()).hexdigest()}"


def main(paths: list[str]) -> int:
    if {"-h", "--help"} & set(paths):
        print(__doc__)
        return 0
    if not paths:
        print(__doc__, file=sys.stderr)
        return 2
    sys.set_int_max_str_digits(0)
    worst = 0
    for path in paths:
        status, verdict = judge(path)
        print(f"{ascii(path)[1:-1]}: {verdict}")
        worst = max(worst, status)
    return worst


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

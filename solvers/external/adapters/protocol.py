"""The solver's side of stiffbench's protocol, for adapters in Python."""
import json
import math
import sys
from dataclasses import dataclass
from typing import Any, Callable


class Declined(Exception):
    """The request is invalid, or beyond the tool."""


@dataclass
class Request:
    states: int
    transitions: list[tuple[int, int, float]]
    initial: list[float]
    times: list[float]
    tolerance: float


def read_request(line: str) -> Request:
    """Checks the request and drops its self-loops."""
    fields = json.loads(line)
    states = fields["states"]
    transitions = [(i, j, float(rate)) for i, j, rate in fields["transitions"]]
    initial = [float(p) for p in fields["initial"]]
    times = [float(t) for t in fields["times"]]
    if any(rate < 0 or not (0 <= i < states and 0 <= j < states) for i, j, rate in transitions):
        raise Declined("a transition has a negative rate or no such state")
    if len(initial) != states or min(initial) < 0 or abs(math.fsum(initial) - 1) > 1e-6:
        raise Declined("the initial distribution is not one")
    if min(times) < 0:
        raise Declined("a time is negative")
    return Request(states, [t for t in transitions if t[0] != t[1]], initial, times, fields["tolerance"])


def serve(solve: Callable[[Request], dict[str, Any]]) -> None:
    for line in sys.stdin:
        try:
            reply = solve(read_request(line))
        except Declined as reason:
            reply = {"declined": str(reason)}
        except (ArithmeticError, RuntimeError, ValueError) as error:
            reply = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(reply), flush=True)

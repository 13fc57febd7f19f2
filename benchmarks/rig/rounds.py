"""Compares Gesso with LiteLLM on a noisy machine: in alternating rounds, by the median of each round's ratio."""

import os
import platform
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from statistics import median

import psutil

from benchmarks.rig.gesso import Gesso, catalog_for
from benchmarks.rig.litellm import VERSION, LiteLlm
from benchmarks.rig.postgres import Postgres
from benchmarks.rig.upstream import Upstream

Gateway = Gesso | LiteLlm
Figures = Mapping[str, float]


def options(description: str | None, **defaults: float) -> Namespace:
    """Each default becomes a flag of its name."""
    parser = ArgumentParser(description=description)
    for name, default in defaults.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=type(default), default=default, help=f"({default})")
    return parser.parse_args()


@contextmanager
def both_gateways(upstream: Upstream) -> Iterator[tuple[Gesso, LiteLlm]]:
    with Postgres() as postgres, Gesso(postgres, catalog_for(upstream)) as gesso, LiteLlm(upstream) as litellm:
        yield gesso, litellm


def compare(gesso: Gesso, litellm: LiteLlm, measure: Callable[[Gateway], Figures], rounds: int) -> None:
    """Print each round, and then the medians. The two take turns to go first."""
    print(f"{describe_machine()}; LiteLLM {VERSION}")
    results: dict[Gateway, list[Figures]] = {gesso: [], litellm: []}
    for number in range(1, rounds + 1):
        for gateway in results if number % 2 else reversed(results):
            results[gateway].append(figures := measure(gateway))
            line = ", ".join(f"{name}: {value:,.2f}" for name, value in figures.items())
            print(f"Round {number}  {gateway.name:8} {line}", flush=True)
    print(f"\n{f'Median of {rounds} rounds':44}{'Gesso':>10}{'LiteLLM':>10}{'Ratio':>8}")
    for name in results[gesso][0]:
        ours, theirs = ([figures[name] for figures in side] for side in results.values())
        ratio = median(one / other for one, other in zip(ours, theirs, strict=True))
        print(f"{name:44}{median(ours):>10,.2f}{median(theirs):>10,.2f}{ratio:>8.2f}")


def describe_machine() -> str:
    memory = psutil.virtual_memory().total / 2**30
    return f"{os.cpu_count()} cores, {memory:.0f} GB, load {os.getloadavg()[0]:.1f}; Python {platform.python_version()}"

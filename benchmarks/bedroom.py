"""A mat among machines, pets and partners: who is scored, and which pauses are told.

The sleepers are the two real mats and simulated ones. All else is simulated.
Usage: BEDSIDE_DATA=... python -m benchmarks.bedroom [--seed N] [--count N] [--each] [SCENE ...]
"""

import argparse
import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bedside_edge.sources.simulator import Span
from tests.edge.signal.mat import bedrooms
from tests.edge.signal.mat.bedrooms import changed, heard, held, noise

DATA = Path(os.environ["BEDSIDE_DATA"])
MINUTES = 8
WRONG_BPM = 5
BREATHING = ("fibre-optic", "simulated")
SLEEPERS = ("piezo", *BREATHING)


@dataclass
class Scene:
    """`alone` is the sleeper with nothing else, in bed until `leaves_s`."""

    name: str
    samples: np.ndarray
    alone: np.ndarray | None = None
    leaves_s: float = np.inf
    hold: Span | None = None


def between(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def sleeper(rng, kind, speed=1.0):
    if kind == "simulated":
        return bedrooms.simulated_sleeper(MINUTES, int(rng.integers(10**6)), speed)
    once = bedrooms.real_sleeper(DATA, kind, MINUTES, speed, rng.uniform(0, 2))
    return np.resize(once, MINUTES * bedrooms.MINUTE)


def machine(rng, kind):
    wander, seed = rng.uniform(0, 0.02), int(rng.integers(1000))
    if kind == "fan":
        speed_hz, overtones = between(rng, 1, 15), rng.uniform(0, 0.6, rng.integers(3))
        samples = bedrooms.fan(MINUTES, speed_hz, wander, seed, overtones)
    else:
        speed_hz = between(rng, 0.7, 2.5)
        samples = bedrooms.knocks(MINUTES, speed_hz, wander, seed, rng.uniform(3, 10))
    return f"{kind} {speed_hz:.2f} Hz, wander {wander:.1%}", samples


def empty(kind):
    def scene(rng, _):
        name, samples = machine(rng, kind)
        hiss = between(rng, 0.01, 1)
        return Scene(f"{name}, noise {hiss:.2f}", samples + hiss * noise(MINUTES))

    return scene


def beside(kind):
    def scene(rng, i):
        alone, size = sleeper(rng, SLEEPERS[i % 3]), between(rng, 0.2, 5)
        name, samples = machine(rng, kind)
        return Scene(f"{SLEEPERS[i % 3]}, {name}, size {size:.2f}", alone + size * samples, alone)

    return scene


def pet(rng, i):
    kind = SLEEPERS[i % 3]
    speed = between(rng, 125, 200) / {"piezo": 73, "fibre-optic": 101, "simulated": 64}[kind]
    samples = sleeper(rng, kind, speed)
    if breathless := i % 2:
        samples = bedrooms.heart_band(samples)
    name = f"{kind} at {speed:.2f}, breathless {breathless}"
    return Scene(name, samples + between(rng, 0.05, 0.5) * noise(MINUTES))


def leaves(remains, moving):
    def scene(rng, i):
        alone, at_s = sleeper(rng, SLEEPERS[i % 3]), rng.uniform(180, 240)
        if remains == "partner":
            name = SLEEPERS[(i + 1 + i // 3 % 2) % 3]
            other, size = sleeper(rng, name), between(rng, 0.1, 0.6)
        else:
            (name, other), size = machine(rng, ("fan", "knocks")[i % 2]), between(rng, 0.1, 2)
        samples = changed(alone, at_s, 0 * alone, moving=moving) + size * other
        name = f"{SLEEPERS[i % 3]} leaves {name}, size {size:.2f}, at {at_s:.0f}"
        return Scene(name, samples + 0.02 * noise(MINUTES), alone, at_s)

    return scene


def quieter(rng, i):
    kind, size, at_s = SLEEPERS[i % 3], between(rng, 0.1, 0.7), rng.uniform(180, 240)
    moving = bool(i % 2)
    if kind == "simulated" and moving:  # the beat's shape changes too
        alone = bedrooms.simulated_sleeper(MINUTES, int(rng.integers(10**6)), turns_s=[at_s - 8])
    else:
        alone = sleeper(rng, kind)
    samples = changed(alone, at_s, size * alone, moving=moving)
    return Scene(f"{kind}, size {size:.2f}, moving {moving}", samples, alone)


def pause(company, least=0.7, most=1.2):
    def scene(rng, i):
        hold, heart = Span(rng.uniform(180, 240), rng.uniform(40, 150)), between(rng, least, most)
        alone = held(sleeper(rng, BREATHING[i % 2]), hold, heart)
        name, other = "nothing", 0
        if company == "partner":
            name, other = "piezo", between(rng, 0.1, 0.6) * sleeper(rng, "piezo")
        elif company:
            name, other = machine(rng, ("fan", "knocks")[i // 2 % 2])
            other *= between(rng, 0.2, 2)
        name = f"{BREATHING[i % 2]}, heart {heart:.2f}, {name}, size {np.std(other):.2f}"
        return Scene(name, alone + other, alone, hold=hold)

    return scene


SCENES = {
    "empty-fan": empty("fan"),
    "empty-knocks": empty("knocks"),
    "pet": pet,
    "sleeper-fan": beside("fan"),
    "sleeper-knocks": beside("knocks"),
    "vanishes-machine": leaves("machine", moving=False),
    "vanishes-partner": leaves("partner", moving=False),
    "gets-up-machine": leaves("machine", moving=True),
    "gets-up-partner": leaves("partner", moving=True),
    "quieter": quieter,
    "pause": pause(None),
    "pause-faint-heart": pause(None, 0.4, 0.7),
    "pause-machine": pause("machine"),
    "pause-partner": pause("partner"),
}


def count(scene):
    rates, pauses = heard(scene.samples)
    true = np.full(len(rates), np.nan) if scene.alone is None else heard(scene.alone)[0]
    starts_s, scored = 60 * np.arange(len(rates)), np.isfinite(rates)
    in_bed = np.isfinite(true) & (starts_s + 60 <= scene.leaves_s)
    vacant = (starts_s >= scene.leaves_s) | (scene.alone is None)
    own = [p for p in pauses if scene.hold and scene.hold.overlaps(p)]
    return rates, Counter({
        "in bed": in_bed.sum(),
        "scored": (in_bed & scored).sum(),
        "wrong": (in_bed & (np.abs(rates - true) > WRONG_BPM)).sum(),
        "empty": vacant.sum(),
        "scored empty": (vacant & scored).sum(),
        "false pauses": len(pauses) - len(own),
        "pauses": scene.hold is not None,
        "alerted": any(p.length_s >= 30 for p in own),
        "whole": any(p.length_s >= scene.hold.length_s - 10 for p in own),
    })  # fmt: skip


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*", default=SCENES)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--count", type=int, default=12)
    parser.add_argument("--each", action="store_true", help="name each scene that goes wrong")
    args = parser.parse_args()
    for name in args.scenes:
        total = Counter()
        for i in range(args.count):
            scene = SCENES[name](np.random.default_rng([args.seed, i, *name.encode()]), i)
            rates, n = count(scene)
            total += n
            missed = n["pauses"] - n["whole"] or n["in bed"] - n["scored"] > 2
            if args.each and (missed or n["wrong"] or n["scored empty"] or n["false pauses"]):
                shown = " ".join(f"{rate:.0f}" for rate in rates)
                print(f"    {i} {scene.name}: {shown}; {n['false pauses']} false, {n['alerted']}")
        print(f"{name:18}", ", ".join(f"{key} {n}" for key, n in total.items()), flush=True)


if __name__ == "__main__":
    main()

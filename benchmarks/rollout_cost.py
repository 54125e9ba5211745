"""What a rollout costs: python -m benchmarks.rollout_cost [--beds 10000]

The fleet sends for a minute each with no rollout, with a candidate in shadow, and with it on half
the beds. The candidate is the default model under another version, so both cost the same.
"""

import argparse
import os
import shutil
import subprocess
import sys

import psycopg

from bedside_models.bundle import locate
from benchmarks.fleet.beds import FIRST_MINUTE_END, MINUTE, SLEEPERS, make_beds, simulate_sleeper
from benchmarks.fleet.cloud import running_fleet
from benchmarks.fleet.measures import cpu_seconds
from benchmarks.gateways import BUNDLE

HISTORY = 45


def twin_of_default(folder):
    shutil.copytree(locate(BUNDLE.spec.name), folder)
    twin = BUNDLE.spec.model_copy(update={"version": "twin"})
    (folder / "model.json").write_text(twin.model_dump_json())
    return str(folder)


def main(beds):
    sleepers = [simulate_sleeper(number, HISTORY + 5) for number in range(len(SLEEPERS))]
    with running_fleet(None, make_beds(beds, HISTORY), sleepers) as fleet:
        [control] = fleet.replicas("control")
        operator = {
            "BEDSIDE_CONTROL": control.address,
            "BEDSIDE_OPERATOR_TOKEN": fleet.operator_token,
        }
        stages = {
            "no rollout": ["list"],
            "shadow": ["start", twin_of_default(fleet.folder / "twin")],
            "50%": ["ramp", "50"],
        }

        def rollout(*arguments):
            command = [sys.executable, "-m", "bedside", "rollout", *arguments]
            subprocess.run(command, env=os.environ | operator, check=True)

        for minute, (name, arguments) in enumerate(stages.items()):
            rollout(*arguments)
            with psycopg.connect(fleet.url) as conn:
                conn.execute("DELETE FROM night_arms")  # as if a new night began
            fleet.clock.set(FIRST_MINUTE_END + minute * MINUTE)
            before = cpu_seconds(fleet.pids())
            fleet.send([minute])
            calls = fleet.wait()
            fleet.wait_until_none("SELECT FROM arrivals")
            used = cpu_seconds(fleet.pids()) - before
            costs = (
                f"{p} {1000 * used[p] / beds:.2f}" for p in ("scoring", "control", "PostgreSQL")
            )
            print(f"{name}: ms of CPU an epoch: {', '.join(costs)}; calls: {calls}", flush=True)
        rollout("status")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beds", type=int, default=10_000)
    main(**vars(parser.parse_args()))

"""What a rollout costs: python -m benchmarks.rollout_cost [--beds 10000]

The fleet sends for a minute each with no rollout, with a candidate in shadow, and with it on half
the beds. The candidate is the default model under another version, so both cost the same.
"""

import argparse
import os
import secrets
import shutil
import subprocess
import sys
import time

from bedside.demo.webhook import webhook_receiver
from bedside.local.cloud import local_cloud
from bedside_models.bundle import locate
from benchmarks.fleet import AHIS, FIRST_MINUTE_END, cpu_seconds, seed_history, send_load
from benchmarks.gateways import BUNDLE, MINUTE, Sleeper, enrol

HISTORY = BUNDLE.spec.context_before_min + BUNDLE.spec.context_after_min + 5


def twin_of_default(folder):
    shutil.copytree(locate(BUNDLE.spec.name), folder)
    twin = BUNDLE.spec.model_copy(update={"version": "twin"})
    (folder / "model.json").write_text(twin.model_dump_json())
    return str(folder)


def drain(cloud):
    while True:
        time.sleep(2)
        with cloud.database.transaction() as conn:
            if not conn.execute("SELECT FROM arrivals LIMIT 1").rowcount:
                return


def main(beds):
    sleepers = [Sleeper(seed, ahi, HISTORY + 10) for seed, ahi in enumerate(AHIS)]
    token, first_start = secrets.token_hex(), FIRST_MINUTE_END - (HISTORY + 1) * MINUTE
    with webhook_receiver(print) as webhook, local_cloud(FIRST_MINUTE_END - 5 * MINUTE) as cloud:
        with cloud.database.transaction() as conn:
            gateways = [
                enrol(conn, f"bed-{n}", sleepers[n % 10], first_start + n / beds * MINUTE, webhook)
                for n in range(beds)
            ]
            seed_history(conn, gateways, sleepers, HISTORY)
            conn.execute("ANALYZE")
        ingest, inference = cloud.serve("ingest"), cloud.serve("inference")
        services = {
            "scoring": cloud.serve("scoring", inference_address=inference.address),
            "control": cloud.serve("control", operator_token=token),
        }
        for service in (ingest, inference, *services.values()):
            service.wait_until_ready()
        operator = {"BEDSIDE_CONTROL": services["control"].address, "BEDSIDE_OPERATOR_TOKEN": token}
        stages = {
            "no rollout": ["list"],
            "shadow": ["start", twin_of_default(cloud.folder / "twin")],
            "50%": ["ramp", "50"],
        }

        def rollout(*arguments):
            command = [sys.executable, "-m", "bedside", "rollout", *arguments]
            subprocess.run(command, env=os.environ | operator, check=True)

        for stage, (name, arguments) in enumerate(stages.items()):
            cloud.clock.set(FIRST_MINUTE_END + (stage - 1) * MINUTE)
            rollout(*arguments)
            with cloud.database.transaction() as conn:
                conn.execute("DELETE FROM night_arms")  # as if a new night began
            cloud.clock.set(FIRST_MINUTE_END + stage * MINUTE)
            before = cpu_seconds(cloud, services)
            calls = send_load(cloud, ingest, gateways, [HISTORY + stage])
            drain(cloud)
            after = cpu_seconds(cloud, services)
            costs = (
                f"{p} {1000 * (after[p] - before[p]) / beds:.2f}" for p in (*services, "PostgreSQL")
            )
            print(
                f"{name}: ms of CPU an epoch: {', '.join(costs)}; calls: {dict(calls)}", flush=True
            )
        rollout("status")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beds", type=int, default=10_000)
    main(**vars(parser.parse_args()))

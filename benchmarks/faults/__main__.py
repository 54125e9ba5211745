"""A seeded night of faults under load: python -m benchmarks.faults [--seed 0]

It exits with an error unless nothing was lost, doubled or scored wrongly. The short form is
tests/system/test_faults.py.
"""

import argparse
import time
from contextlib import ExitStack

from bedside.demo.webhook import webhook_receiver
from bedside.local.cloud import local_cloud
from benchmarks.faults.checks import check_alerts, check_minutes
from benchmarks.faults.cloud import Replicas
from benchmarks.faults.night import START, Night, Plan


def run(plan):
    """Returns the run's figures, once its checks have passed."""
    messages = []
    with ExitStack() as stack:
        webhook = stack.enter_context(webhook_receiver(messages.append))
        cloud = Replicas(stack.enter_context(local_cloud(START)), plan, stack)
        night, began_s = Night(plan, cloud, webhook), time.monotonic()
        night.play()
        due, received = check_alerts(night, messages)
        return {
            "seconds": round(time.monotonic() - began_s),
            "calls": dict(night.calls),
            "minutes stored once, with the offline verdict": check_minutes(night),
            "alerts due": due,
            "alerts received, repeats included": received,
            "live rounds scored ahead of the backlog": len(night.live_waits_s),
            "slowest of those rounds, seconds": round(max(night.live_waits_s, default=0), 2),
        } | {f"seconds to recover from {fault}": own for fault, own in night.recoveries_s.items()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in vars(Plan()).items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=type(default), default=default)
    for name, figure in run(Plan(**vars(parser.parse_args()))).items():
        print(f"{name}: {figure}")

"""Changing a rollout: under the lock that scoring respects, and with an audit entry."""

from bedside_models.spec import Task
from bedside_services.control.authorization import Call
from bedside_services.rules.rollout import Rollout
from bedside_services.store.rollouts.records import in_service, lock_for_change, save_rollout


def begin_change(call: Call, task: Task) -> list[Rollout]:
    """The task's rollouts in service. Nobody else reads or changes them until the commit."""
    lock_for_change(call.conn)
    return [rollout for rollout in in_service(call.conn) if rollout.task == task]


def record_change(call: Call, action: str, rollout: Rollout) -> Rollout:
    save_rollout(call.conn, rollout)
    share = "in shadow" if rollout.shadow else f"at {rollout.percent}%"
    subject = f"rollout {rollout.id}, {rollout.model} {rollout.version} {share}"
    call.audit(f"rollout {action}", f"{subject}. {rollout.reason}" if rollout.reason else subject)
    return rollout

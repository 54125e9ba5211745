"""A bed's stored rules, as settings that can always be run."""

import logging

from bedside_proto.errors import InputError
from bedside_services.rules.settings import DEFAULT_RULES, RuleSettings, parse_rules
from bedside_services.store.beds.records import Bed

_log = logging.getLogger(__name__)


def rules_of(bed: Bed) -> RuleSettings:
    """A rule whose settings can't be read runs on its defaults, and the others keep theirs.

    Control checks what it stores, but another release's defaults or limits may not fit it.
    """
    try:
        return parse_rules(bed.rules) if bed.rules else DEFAULT_RULES
    except InputError as error:
        _log.error("a bed's rules are not valid", extra={"bed": bed.id, "cause": str(error)})
        return parse_rules({name: own for name, own in bed.rules.items() if _is_valid(name, own)})


def _is_valid(rule: str, settings: object) -> bool:
    try:
        parse_rules({rule: settings})
    except InputError:
        return False
    return True

"""A bed's rules as flat names and texts, such as sustained_apnea.apnea_min and "20"."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from bedside_proto.errors import InputError
from bedside_services.rules.settings import DEFAULT_RULES, parse_rules


def settings_of(rules: Mapping[str, Any]) -> dict[str, str]:
    """Every setting, with its default where `rules` has none."""
    flat = _flatten(parse_rules(rules).model_dump(mode="json"))
    return {name: v if isinstance(v, str) else json.dumps(v) for name, v in flat.items()}


def changed_rules(
    rules: Mapping[str, Any], values: Mapping[str, str], resets: Iterable[str]
) -> dict[str, Any]:
    known = list(_flatten(DEFAULT_RULES.model_dump()))
    flat = _flatten(rules)
    for reset in resets:
        names = [name for name in known if reset in (name, name.partition(".")[0])]
        if not names:
            raise _unknown(reset, known)
        flat = {name: value for name, value in flat.items() if name not in names}
    for name in values:
        if name not in known:
            raise _unknown(name, known)
    nested: dict[str, Any] = {}
    for name, value in (flat | dict(values)).items():
        rule, _, setting = name.rpartition(".")
        (nested.setdefault(rule, {}) if rule else nested)[setting] = value
    return parse_rules(nested).model_dump(mode="json", exclude_unset=True)


def _flatten(rules: Mapping[str, Any]) -> dict[str, Any]:
    flat = {}
    for name, value in rules.items():
        if isinstance(value, Mapping):
            flat.update({f"{name}.{setting}": own for setting, own in value.items()})
        else:
            flat[name] = value
    return flat


def _unknown(name: str, known: list[str]) -> InputError:
    rule = name.partition(".")[0]
    choices = [one for one in known if one.startswith(f"{rule}.")] or dict.fromkeys(
        one.partition(".")[0] for one in known
    )
    return InputError(f"There is no rule setting {name[:80]!r}. Choose from {', '.join(choices)}.")

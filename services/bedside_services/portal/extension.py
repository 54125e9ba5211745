"""What a wiring may add to the portal, as `bedside home` adds its set-up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fastapi import APIRouter


@dataclass(frozen=True, kw_only=True)
class Extension:
    routers: Sequence[APIRouter] = ()
    packages: Sequence[str] = ()  # each has templates/, static/portal.css and static/portal.js
    operator_menu: Sequence[tuple[str, str]] = (("/rollouts", "Rollouts"),)  # paths and labels
    banner: str | None = None  # a template that opens every page
    values: Mapping[str, object] = field(default_factory=dict)  # for its routes and templates


NO_EXTENSION = Extension()

"""What the set-up's routes are handed."""

from http import HTTPStatus
from typing import Annotated

from fastapi import Depends, HTTPException

from bedside.home.household import Household
from bedside_services.portal.request_context import RequestContext, SignedIn


def _owner(context: SignedIn) -> RequestContext:
    """An invited caregiver has no say over this machine's ports and its network."""
    if not context.user.operator:
        raise HTTPException(HTTPStatus.NOT_FOUND)
    return context


def _household(context: SignedIn) -> Household:
    household: Household = context.request.app.state.extension.values["household"]
    return household


Owner = Annotated[RequestContext, Depends(_owner)]
Home = Annotated[Household, Depends(_household)]

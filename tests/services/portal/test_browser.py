"""The portal as its own process, in Chromium."""

import re
from types import SimpleNamespace

import pytest

from bedside_models.night.alert import AlertKind
from bedside_services.store.users import accounts as users
from tests.cloud import enrol
from tests.nights import HOSTILE
from tests.services.portal.households import (
    MORNING,
    NIGHT,
    PASSWORD,
    SEVERE,
    acknowledged_by,
    raise_alert,
    send,
    store_night,
)

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)


@pytest.fixture
def home(browser, database, clock, serve, carer):
    clock.set(MORNING)
    portal = serve("portal", wait=False)
    bed, _ = enrol(database, name=HOSTILE)
    store_night(database, bed, SEVERE)
    with database.transaction() as conn:
        users.grant_beds(conn, carer, [bed.id])
    portal.wait_until_ready()
    with browser.new_context(base_url=f"http://{portal.address}") as context:
        context.set_default_timeout(60_000)
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: "Security Policy" in line.text and errors.append(line))
        yield SimpleNamespace(bed=bed, page=page)
    assert errors == []


def tab_to(page, control):
    expect(control).to_be_visible()
    for _ in range(40):
        page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            return
    pytest.fail(f"the keyboard does not reach {control}")


def choose(page, role, name):
    tab_to(page, page.get_by_role(role, name=name).first)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def sign_in(page):
    page.goto("/")
    expect(page.get_by_label("Name or e-mail address")).to_be_focused()
    page.keyboard.type("carer")
    page.keyboard.press("Tab")
    page.keyboard.type(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Beds")).to_be_visible()


def test_by_keyboard_alone_a_caregiver_signs_in_opens_a_night_and_acknowledges(database, home):
    page, alert = home.page, raise_alert(database, home.bed)
    sign_in(page)
    expect(page.get_by_text("1 alert waiting")).to_be_visible()
    choose(page, "link", HOSTILE)
    choose(page, "link", "Open the report")
    expect(page.get_by_role("heading", level=1)).to_have_text(HOSTILE)
    expect(page.get_by_role("heading", name="Signs of severe sleep apnea")).to_be_visible()
    choose(page, "button", "Acknowledge")
    expect(page.get_by_text("Acknowledged by carer")).to_be_visible()
    assert acknowledged_by(database, alert) == "carer"
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 2
    choose(page, "button", "Sign out")
    page.goto(f"/beds/bed-1/nights/{NIGHT}")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def test_on_a_phone_every_page_fits_and_an_open_one_stays_current_or_says_it_is_not(database, home):
    page = home.page
    page.set_viewport_size({"width": 340, "height": 700})
    page.clock.install()
    sign_in(page)
    page.get_by_role("link", name=HOSTILE).focus()
    link = send(database, raise_alert(database, home.bed, AlertKind.BREATHING_PAUSE))
    page.clock.fast_forward(20_000)
    expect(page.get_by_text("Urgent: 1 alert waiting")).to_be_visible()
    expect(page.get_by_role("link", name=HOSTILE)).to_be_focused()

    for path in (link, "/account", "/alerts", f"/beds/bed-1/nights/{NIGHT}", "/beds/bed-1", "/"):
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 340, path

    expect(page.get_by_text("may be out of date")).to_be_hidden()
    page.context.set_offline(True)
    page.clock.fast_forward(20_000)
    expect(page.get_by_text("may be out of date")).to_be_visible()

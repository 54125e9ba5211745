"""A caregiver on a fleet: the portal and alerting as processes, and Chromium at a phone's width."""

import re
from datetime import datetime, timedelta

import pytest

from bedside.demo.webhook import webhook_receiver
from bedside_edge.sources.simulator import Scenario, simulate
from bedside_services.store.users import sessions
from tests.app.test_folder import write_beats
from tests.services.portal.households import MORNING, PASSWORD, SEVERE, add_user, store_night

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)

WIDTH = 340


@pytest.fixture
def page(browser, database, clock, serve, bed):
    clock.set(MORNING)
    settings = {"allow_private_addresses": True, "webhook_secret": "a secret of some length"}
    services = [serve(name, wait=False, **settings) for name in ("portal", "alerting")]
    store_night(database, bed, SEVERE)
    user = add_user(database, "ana", bed.id)
    with database.transaction() as conn:
        cookie = {"name": "bedside", "value": sessions.start_session(conn, user, timedelta(1))}
    for service in services:
        service.wait_until_ready()
    url = f"http://{services[0].address}"
    with browser.new_context(base_url=url, viewport={"width": WIDTH, "height": 700}) as context:
        context.set_default_timeout(60_000)
        context.add_cookies([cookie | {"url": url}])
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: "Security Policy" in line.text and errors.append(line))
        yield page
    assert errors == []


def press(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).first.click()
    assert page.evaluate("document.documentElement.scrollWidth") <= WIDTH, name


def test_a_caregiver_does_everything_with_no_operator(page, tmp_path):
    page.goto("/")
    press(page, "Rosa", "link")

    press(page, "Contacts", "link")
    address, told = page.get_by_label("Address or number"), []
    expect(address).to_have_value(re.compile("https://ntfy.sh/bedside-"))
    page.get_by_label("How to reach them").select_option("webhook")
    expect(address).to_have_value("")
    with webhook_receiver(told.append) as hook:
        page.get_by_label("Name").fill("Eva")
        address.fill(hook)
        press(page, "Add and send a trial")
        expect(page.get_by_text("Trial delivered")).to_be_visible()
    assert told
    press(page, "Change", "link")
    page.get_by_label("Name").fill("Eva María")
    press(page, "Save")
    expect(page.get_by_role("heading", name="Eva María")).to_be_visible()

    press(page, "Rules and away", "link")
    press(page, "Turn on")
    expect(page.get_by_role("button", name="Turn on")).to_have_count(0)
    page.get_by_label("Day of return").fill("2026-01-20")
    press(page, "Mark as away")
    expect(page.get_by_text("Away until Tue 20 Jan")).to_be_visible()

    press(page, "Uploads", "link")
    beats_s = simulate(Scenario(minutes=270)).beats_s
    write_beats(tmp_path / "strap.csv", beats_s, datetime.fromisoformat("2026-01-05T23:00"))
    page.locator("[name=recording]").set_input_files(tmp_path / "strap.csv")
    press(page, "Upload and score")
    expect(page.get_by_role("heading", name="No clear signs of sleep apnea")).to_be_visible()

    press(page, "Uploads", "link")
    press(page, "For the doctor", "link")
    page.get_by_text("Mark when a treatment began").click()
    page.get_by_label("First evening with it").fill("2026-01-08")
    press(page, "Save the date")
    expect(page.get_by_role("heading", name="severe sleep apnea since treatment")).to_be_visible()
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) <= 2

    press(page, "Caregivers", "link")
    press(page, "Make a link")
    link = page.locator("#invitation").inner_text()
    page.context.clear_cookies()
    page.goto(link)
    page.get_by_label("Your name").fill("Ben")
    page.get_by_label("A password").fill(PASSWORD)
    page.get_by_label("The password again").fill(PASSWORD)
    press(page, "Make an account and accept")

    press(page, "Export or erase", "link")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download everything").click()
    assert '"kind": "end"' in download.value.path().read_text().splitlines()[-1]
    page.get_by_label("type erase").fill("erase")
    press(page, "Erase everything")
    expect(page.get_by_role("heading", name="The bed is erased")).to_be_visible()

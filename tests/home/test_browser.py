"""From an empty folder to the morning's report, in Chromium at a phone's width."""

import re
from datetime import timedelta

from playwright.sync_api import expect

from tests.cloud import EVENING, wait_for
from tests.home.running import new_home
from tests.services.alerting.providers import Ntfy

NAME = "Ana <b>& *Co*"
WIDTH = 360


def link_in(message):
    return re.search(r"https?://\S+", message["message"])[0]


def walk_through(browser, home, ntfy, sleeper, seen=lambda page, name: None):
    """`seen` is shown each page that the manual has a picture of."""
    context = browser.new_context(
        viewport={"width": WIDTH, "height": 740},
        timezone_id="Europe/Madrid",
        ignore_https_errors=True,  # as someone does who goes on past the warning
    )
    context.set_default_timeout(60_000)
    page, errors = context.new_page(), []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda said: said.type == "error" and errors.append(said.text))

    def shows(text, name=None):
        expect(page.get_by_text(text).first).to_be_visible(timeout=60_000)
        assert page.evaluate("document.documentElement.scrollWidth") <= WIDTH, page.url
        if name:
            seen(page, name)

    def press(role, name):
        page.get_by_role(role, name=name).click()

    page.goto(home.start())
    press("button", "Sign in")
    expect(page.get_by_label("Time zone")).to_have_value("Europe/Madrid", timeout=60_000)
    page.get_by_label("Their name").fill(sleeper)
    page.get_by_label("Emergency number").fill("112")
    shows("Who sleeps here?", "sleeper")
    press("button", "Next")

    page.get_by_label("A simulated mattress").check()
    shows("Nobody is watched", "sensor")
    press("button", "Next")
    home.play(1.5)
    shows("The signal is good.", "signal")  # with no reload
    assert 45 < int(page.get_by_text(re.compile(r"^\d+ a minute")).first.inner_text()[:3]) < 100
    assert len(page.locator("#signal .trace path").get_attribute("d").split("L")) == 600
    press("link", "Next")

    shows("who is to be told?")
    page.get_by_label("Name", exact=True).fill("Ben")
    seen(page, "contact")
    page.get_by_label("Address or number").fill(ntfy.address())  # never the suggested server
    press("button", "Add and send a trial")
    wait_for(lambda: ntfy.messages, "the trial")
    press("link", "finish the set-up")
    press("link", "Your phone")
    press("button", "Let phones in")
    shows("point the phone's camera", "phone")
    press("link", "A QR code")
    press("button", "Sign in")
    shows("This phone is signed in")

    home.play(35)
    while len(ntfy.messages) < 2:
        assert home.clock() < home.began + timedelta(hours=4), "no alert"
        home.play(6)
    trial, alert = ntfy.messages
    assert alert["priority"] > 3
    assert all(sleeper in message["title"] + message["message"] for message in (trial, alert))
    assert link_in(alert).startswith(f"{home.lan_url}/ack/")
    page.goto(link_in(alert))
    shows("112", "alert")
    press("button", "Acknowledge")
    shows("Acknowledged by Ben")

    home.play((home.began + timedelta(hours=7, minutes=15) - home.clock()) / timedelta(minutes=1))
    home.play(150)
    [summary] = wait_for(
        lambda: [m for m in ntfy.messages if "severe" in m["title"]], "the summary"
    )
    page.goto(link_in(summary))
    shows("Signs of severe sleep apnea", "report")
    expect(page.get_by_role("heading", level=1)).to_contain_text(sleeper)
    shows("Simulated")
    assert errors == []
    context.close()


def test_a_household_sets_up_is_alerted_answers_and_reads_the_report_with_no_terminal(browser):
    with Ntfy() as ntfy, new_home(start=EVENING) as home:
        walk_through(browser, home, ntfy, NAME)
        assert home.stop() == 0
        assert not home.database_processes()
        assert "Traceback" not in home.err

"""The manual's own commands, so that a test runs what a reader would type."""

import re

from tests.kube.programs import ROOT


def steps(page, heading):
    """The shell blocks between that heading of docs/PAGE.md and the next heading."""
    text = (ROOT / f"docs/{page}.md").read_text()
    [section] = re.findall(rf"^##+ {re.escape(heading)}\n(.*?)(?=^##+ |\Z)", text, re.M | re.S)
    blocks = re.findall(r"^```sh\n(.*?)^```", section, re.M | re.S)
    assert blocks, f"{heading} has no commands"
    return blocks

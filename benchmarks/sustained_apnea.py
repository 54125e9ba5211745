"""How often `sustained_apnea` fires on severe and on healthy nights, and how soon.

It reads a model's out-of-fold predictions, as `bedside evaluate MODEL --out DIR` writes them. Each
fold's nights are judged under the parameters chosen on the other folds. The choice on all folds is
printed last: that is what the defaults should be.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.special import expit
from scipy.stats import binomtest

from bedside_models.night.alert import Alert
from bedside_models.night.grade import Severity, severity_of
from bedside_models.training.evaluation.predictions import PredictedNight, load_predictions
from bedside_services.rules.evaluate import night_alerts
from bedside_services.rules.settings import (
    BURDEN_WINDOW_MIN,
    DEFAULT_RULES,
    RuleSettings,
    SustainedApnea,
)

RUNS = ((5, 10), (8, 15), (10, 15), (14, 20), (20, 30))  # apnea minutes, of the last so many
BURDENS_MIN = range(10, BURDEN_WINDOW_MIN)
# Each kind of error is weighed against what can be borne of it.
BEARABLE_MISSED = 0.15
BEARABLE_FALSE = 1 / 39
# A night near the limit counts in part, so that the limit keeps clear of the nights it is set on.
BLUR = 0.1  # of the limit
PEERS = {"10 of 15": (15, 10), "20 of 30": (30, 20)}

Judged = list[tuple[PredictedNight, tuple[Alert, ...]]]


def group_of(night: PredictedNight) -> str:
    """HuGCDN2014-OXI gives groups in place of an AHI."""
    if night.ahi is None:
        return {"C": "healthy", "D": "severe"}.get(night.group or "", "between")
    return {Severity.NORMAL: "healthy", Severity.SEVERE: "severe"}.get(
        severity_of(night.ahi), "between"
    )


def choose(nights: Sequence[PredictedNight]) -> SustainedApnea:
    groups = np.array([group_of(night) for night in nights])
    costs = {}
    for apnea_min, window_min in RUNS:
        peaks = np.array([peak_burden(night, apnea_min, window_min) for night in nights])
        for burden_min in BURDENS_MIN:
            fires = expit((peaks - burden_min) / (BLUR * burden_min))
            missed, false = 1 - fires[groups == "severe"].mean(), fires[groups == "healthy"].mean()
            rule = SustainedApnea(window_min=window_min, apnea_min=apnea_min, burden_min=burden_min)
            costs[rule] = missed / BEARABLE_MISSED + false / BEARABLE_FALSE
    return min(costs, key=costs.__getitem__)


def peak_burden(night: PredictedNight, apnea_min: int, window_min: int) -> float:
    """The highest burden at any minute that ends a run."""
    probabilities = np.array([m.probability if m.counts else 0 for m in night.timeline.minutes])
    apnea = probabilities >= night.threshold
    counts = np.convolve(apnea, np.ones(window_min))[: len(apnea)]
    burdens = np.convolve(probabilities, np.ones(BURDEN_WINDOW_MIN))[: len(apnea)]
    return float(burdens[apnea & (counts >= apnea_min)].max(initial=0))


def judge(nights: Sequence[PredictedNight], rule: SustainedApnea) -> Judged:
    settings = RuleSettings(sustained_apnea=rule)
    return [(night, night_alerts(night.timeline, settings)) for night in nights]


def fired(judged: Judged, group: str) -> str:
    flags = [bool(alerts) for night, alerts in judged if group_of(night) == group]
    if not flags:
        return "none"
    low, high = binomtest(sum(flags), len(flags)).proportion_ci(method="wilson")
    return f"{sum(flags)} of {len(flags)} ({np.mean(flags):.0%}; {low:.0%}-{high:.0%})"


def quartiles(values: Sequence[float]) -> str:
    if not values:
        return "none"
    return "median {1:.0f} (quartiles {0:.0f}-{2:.0f})".format(*np.percentile(values, [25, 50, 75]))


def described(rule: SustainedApnea) -> str:
    return f"{rule.apnea_min} of {rule.window_min} minutes, and a burden of {rule.burden_min}"


def print_details(judged: Judged) -> None:
    woken = [(night, alerts) for night, alerts in judged if alerts and group_of(night) == "severe"]
    firsts = [(night, (alerts[0].minute or 0) + 1, alerts[0]) for night, alerts in woken]
    print("\nMinutes to the first alert on severe nights, before the model's look-ahead:")
    print("  from the start of the recording:", quartiles([end for _, end, _ in firsts]))
    onsets = [end - int(np.argmax(night.labels == 1)) for night, end, _ in firsts]
    print("  from the first labelled apnea:", quartiles(onsets))
    lengths = [float(alert.facts["minutes"] or 0) for _, _, alert in firsts]
    print("  from the start of its episode:", quartiles(lengths))
    counts = np.bincount([len(alerts) for _, alerts in judged])
    print("Nights with 0, 1, 2... alerts:", *counts)
    print(f"Alerts on a severe night that has any: {np.mean([len(a) for _, a in woken]):.1f}")
    prolonged = sum(any(alert.prolonged for alert in alerts) for _, alerts in woken)
    print(f"Severe nights that would escalate if unanswered: {prolonged}")
    wrong = [night.record for night, alerts in judged if alerts and group_of(night) == "healthy"]
    print("Healthy nights with an alert:", *wrong or ["none"])
    for database in sorted({night.database for night, _ in judged}):
        own = [pair for pair in judged if pair[0].database == database]
        print(f"{database}: severe {fired(own, 'severe')}, healthy {fired(own, 'healthy')}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("predictions", type=Path, help="the folder that holds predictions.json")
    nights = [n for n in load_predictions(parser.parse_args().predictions) if not n.whole_day]
    held_out: Judged = []
    for fold in sorted({night.fold for night in nights}):
        rule = choose([night for night in nights if night.fold != fold])
        print(f"Fold {fold}: {described(rule)}")
        held_out += judge([night for night in nights if night.fold == fold], rule)
    rows = {"chosen inside the folds": held_out}
    rows["the defaults (chosen on these nights)"] = judge(nights, DEFAULT_RULES.sustained_apnea)
    for name, (window_min, apnea_min) in PEERS.items():
        peer = SustainedApnea(window_min=window_min, apnea_min=apnea_min, burden_min=0)
        rows[name] = judge(nights, peer)
    print("\n| rule | severe | healthy | between | most in a night |\n|---|---|---|---|---|")
    for name, judged in rows.items():
        cells = [fired(judged, group) for group in ("severe", "healthy", "between")]
        print(f"| {name} | {' | '.join(cells)} | {max(len(alerts) for _, alerts in judged)} |")
    print_details(held_out)
    print(f"\nOn all folds: {described(choose(nights))}")
    print(f"The defaults: {described(DEFAULT_RULES.sustained_apnea)}")


if __name__ == "__main__":
    main()

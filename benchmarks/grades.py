"""What a household would be told, by the code of `bedside analyze` and models that never saw it.

It takes two evaluations, whose folds hold those models:

    bedside evaluate sleep-net --out out/sleep
    bedside evaluate rhythm-net --sleep out/sleep --out out/apnea
    BEDSIDE_DATA=... python -m benchmarks.grades out/sleep out/apnea
"""

import argparse
import logging
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from sklearn.metrics import cohen_kappa_score

from bedside import Beats, Night
from bedside.analysis import score
from bedside_edge.recording import Recording
from bedside_models.bundle import Bundle
from bedside_models.night.grade import UNREADABLE_REASON, Severity, severity_of
from bedside_models.training.datasets import afdb, apnea_ecg, hugcdn, mmash, nsr2db, ucddb
from bedside_models.training.datasets.labelled import HEALTHY, SEVERE, UNLABELLED, LabelledNight
from bedside_models.training.datasets.wfdb_records import read_qrs
from bedside_models.training.evaluation.folds import has_learnt, load_folds, stranger_to
from bedside_models.verdict import UNREADABLE

WAKING_S = 5 * 3600
Judged = list[tuple[LabelledNight, Night]]


class Strangers:
    def __init__(self, *evaluations: Path) -> None:
        self.folds = [load_folds(evaluation) for evaluation in evaluations]

    def bundles(self, person: str) -> list[Bundle]:
        bundles = [stranger_to(folds, person) for folds in self.folds]
        if any(has_learnt(bundle.spec, person) for bundle in bundles):
            raise SystemExit(f"Every fold has learnt from {person}. Leave out people.")
        return bundles

    def analyze(self, recording: Recording, person: str = "") -> Night:
        return score(recording, self.bundles(person))


def recording_of(night: LabelledNight) -> Recording:
    return next(iter(night.sources.values()))()


def true_class(night: LabelledNight) -> str:
    if night.ahi is not None:
        return severity_of(night.ahi)
    return {HEALTHY: "normal", SEVERE: "over 25"}.get(night.group or "", "unknown")


def share(flags: Sequence[object]) -> str:
    return f"{sum(map(bool, flags)):,} of {len(flags):,} ({np.mean(np.array(flags, bool)):.1%})"


def grades(nights: Sequence[Night]) -> str:
    counts = Counter(night.severity for night in nights)
    told = ", ".join(f"{counts[grade]} {grade or 'ungraded'}" for grade in (*Severity, None))
    return f"{told}; {sum(bool(night.alerts) for night in nights)} alerted"


def print_laboratory(judged: Judged) -> None:
    for name in (*Severity, "over 25", "unknown"):
        print(f"Laboratory, truly {name}:", grades([n for t, n in judged if true_class(t) == name]))
    both = [(t.ahi, n) for t, n in judged if t.ahi is not None and n.ahi is not None]
    print(
        f"AHI, mean error on {len(both)} nights: {np.mean([abs(n.ahi - a) for a, n in both]):.1f}"
    )
    print("Within its range:", share([n.ahi_range[0] <= a <= n.ahi_range[1] for a, n in both]))
    apneic = [
        minute
        for truth, night in judged
        if true_class(truth) in ("severe", "over 25")
        for minute, label in zip(night.minutes, truth.labels, strict=False)
        if label == 1
    ]
    print("Severe nights' apnea, scored:", share([m.probability is not None for m in apneic]))
    print("  and taken for sleep:", share([minute.counts for minute in apneic]))


def print_sleep(judged: Judged) -> None:
    pairs, errors_min = [], []
    for truth, night in judged:
        if truth.sleep is not None:
            staged = zip(truth.sleep.tolist(), night.minutes, strict=False)
            pairs += (own := [(s, int(bool(m.asleep))) for s, m in staged if s != UNLABELLED])
            errors_min.append(sum(found - true for true, found in own))
    true, found = np.array(pairs).T
    print(
        f"Sleep on UCDDB: kappa {cohen_kappa_score(true, found):.2f}; finds "
        f"{found[true == 1].mean():.0%} of sleep and {1 - found[true == 0].mean():.0%} of wake; "
        f"total sleep off by {np.abs(errors_min).mean():.0f} min, bias {np.mean(errors_min):+.0f}"
    )


def print_repeats(judged: Judged) -> None:
    """How much of the error in the AHI's root comes back on another night of the same person."""
    errors: dict[str, list[float]] = {}
    for truth, night in judged:
        if truth.ahi is not None and night.ahi is not None and truth.record != "c06":  # c05 again
            errors.setdefault(truth.person, []).append(night.ahi**0.5 - truth.ahi**0.5)
    repeated = [own for own in errors.values() if len(own) > 1]
    within = np.mean([np.var(own, ddof=1) for own in repeated])
    whole = np.mean(np.square(np.concatenate(list(errors.values()))))
    print(f"The error's share that recurs, from {len(repeated)} people: {1 - within / whole:.0%}")


def print_added_waking(models: Strangers, judged: Judged, data: Path) -> None:
    """The waking hours are those of another stranger: all but the slowest nine of their day."""
    days = {
        n.person: nsr2db.daytime_intervals_s(recording_of(n).times_s) for n in nsr2db.read(data)
    }
    kept, longer = [], []
    for turn, (truth, night) in enumerate(pair for pair in judged if pair[1].ahi is not None):
        bundles = models.bundles(truth.person)
        donors = [p for p in days if not any(has_learnt(b.spec, p) for b in bundles)]
        day_s = np.cumsum(days[donors[turn % len(donors)]])
        evening_s = day_s[day_s > day_s[-1] - WAKING_S] - (day_s[-1] - WAKING_S)
        morning_s = WAKING_S + 60 * len(night.minutes) + day_s[day_s < WAKING_S]
        beats_s = np.concatenate([evening_s[:-1], WAKING_S + night.beats_s, morning_s])
        longer.append(found := score(Beats(beats_s), bundles))
        kept.append(found.ahi is not None and abs(found.ahi - night.ahi) <= max(3, night.ahi / 4))
    print("Five waking hours on each side keep the AHI within 3, or a quarter:", share(kept))
    print("  and give one sleep:", share([len(night.periods) == 1 for night in longer]))


def print_mmash(models: Strangers, data: Path) -> None:
    days, beds = [], []
    for night in mmash.read(data):
        beats_s = recording_of(night).times_s
        spans = mmash.bed_times(next((data / mmash.NAME).rglob(night.record)))
        first_s, end_s = 60 * spans[0][0], 60 * spans[-1][1]
        in_bed_s = beats_s[(beats_s >= first_s) & (beats_s < end_s)] - first_s
        days.append(models.analyze(Beats(beats_s), night.person))
        beds.append(models.analyze(Beats(in_bed_s), night.person))
    print("MMASH, bed time:", grades(beds))
    print("MMASH, whole day:", grades(days))


def print_other_hearts(models: Strangers, data: Path) -> None:
    """No model has learnt from these. The rhythm's limits were set on every second person."""
    scored: dict[tuple[str, str], list[bool]] = {}
    for turn, record in enumerate(afdb.read(data)):
        night = models.analyze(record.beats())
        for rhythm, minute in zip(record.labels.tolist(), night.minutes, strict=True):
            half = "left out" if turn % 2 else "tuned on"
            scored.setdefault((rhythm, half), []).append(minute.probability is not None)
    for (rhythm, half), flags in sorted(scored.items()):
        print(f"afdb, {half}, {rhythm or 'mixed'} minutes scored:", share(flags))
    nights = [models.analyze(read_qrs(path)) for path in sorted(data.glob("chf2db/*.ecg"))]
    minutes = [minute for night in nights for minute in night.minutes]
    print("chf2db:", grades(nights))
    print("  ungraded for their rhythm:", sum(n.reason == UNREADABLE_REASON for n in nights))
    print("  minutes in an unreadable rhythm:", share([m.rhythm in UNREADABLE for m in minutes]))
    print("  minutes taken for sleep:", share([minute.asleep for minute in minutes]))


def print_lost_minutes(models: Strangers, judged: Judged) -> None:
    healthy = [
        pair for pair in judged if true_class(pair[0]) == "normal" and pair[1].ahi is not None
    ]
    for heard_min, lost_min in ((3, 1), (3, 2), (10, 3)):
        shifts = []
        for truth, night in healthy:
            heard = night.beats_s // 60 % (heard_min + lost_min) < heard_min
            found = models.analyze(Beats(night.beats_s[heard]), truth.person)
            shifts += [] if found.ahi is None else [found.ahi - night.ahi]
        print(
            f"Healthy, {lost_min} of each {heard_min + lost_min} lost: {len(shifts)} graded, "
            f"AHI {np.mean(shifts):+.1f} on average, {max(shifts):+.1f} at most"
        )


def print_jitter(models: Strangers, judged: Judged) -> None:
    """A stand-in for a mat: the same nights, with each beat's time off by about 15 ms."""
    random, shaken = np.random.default_rng(0), []
    for truth, night in judged:
        beats_s = np.sort(np.abs(night.beats_s + random.normal(0, 0.015, len(night.beats_s))))
        shaken.append((truth, models.analyze(Beats(beats_s), truth.person)))
    for name in ("normal", "severe", "over 25"):
        print(
            f"With jitter, truly {name}:", grades([n for t, n in shaken if true_class(t) == name])
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("evaluations", type=Path, nargs=2)
    models, data = Strangers(*parser.parse_args().evaluations), Path(os.environ["BEDSIDE_DATA"])
    logging.disable(logging.WARNING)  # each strap's file has gaps
    nights = apnea_ecg.read_learning_set(data) + hugcdn.read(data) + ucddb.read(data)
    judged = [(night, models.analyze(recording_of(night), night.person)) for night in nights]
    print_laboratory(judged)
    print_sleep(judged)
    print_repeats(judged)
    print_mmash(models, data)
    print_added_waking(models, judged, data)
    print_lost_minutes(models, judged)
    print_jitter(models, judged)
    print_other_hearts(models, data)


if __name__ == "__main__":
    main()

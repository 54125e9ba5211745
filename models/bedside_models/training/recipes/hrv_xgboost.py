"""`hrv-xgboost`, after Hikmah et al. 2025, doi:10.35882/jeeemi.v7i4.1022.

The paper's trees see five minutes alone, and can't tell apnea from a heart that always varies
much. The default also shows them the minutes around, and what is usual for this sleeper.
"""

from collections.abc import Callable, Sequence

import numpy as np
from imblearn.over_sampling import SMOTE
from pydantic import JsonValue
from sklearn.impute import SimpleImputer
from sklearn.preprocessing import StandardScaler
from xgboost import XGBClassifier

from bedside_edge.features.hrv import HIKMAH_FEATURES, HIKMAH_SELECTED, HRV_FEATURES
from bedside_models.spec import InputSpec, ModelSpec
from bedside_models.training import selection
from bedside_models.training.examples import Example, Table, tabulate
from bedside_models.training.export import xgboost_graph
from bedside_models.training.job import Job
from bedside_models.training.protocol import Fitted, MinuteRecipe, draft
from bedside_proto.arrays import Float32Array, FloatArray, IntArray
from bedside_proto.epoch import FEATURE_SCHEMA

_MOST_MINUTES = 200_000
_SELECTION_MINUTES = 9_000  # enough to rank selections, at a fifth of the time
_TREES = 100
_STOPPING_FOLDS = 5  # a fifth of the training people decide when to stop
_SMOTE_NEIGHBOURS = 5

# Slow swings over quick ones, and spreads over the interval: these differ less between people.
_QUOTIENTS = (
    *("vlf/hf", "vlf/lf", "sd2/sd1", "res2/sdnn", "tinn/sdnn"),
    *("sdnn/rr", "rmssd/rr"),
)
_CONTEXT_MINUTES = 40_000  # neighbours share most of their context, so more add little
# Against learning people by heart from some 250 columns, in place of selecting among them.
_COLUMN_SHARE = 0.3
_LEAF_WEIGHT_A_ROW = 0.001
_BINS = 32


def fit_context(spec: ModelSpec, examples: Sequence[Example], job: Job) -> Fitted:
    table = tabulate(spec, examples, _CONTEXT_MINUTES, job.seed)
    model = _trees(job).set_params(
        colsample_bytree=_COLUMN_SHARE,
        min_child_weight=_LEAF_WEIGHT_A_ROW * len(table.labels),
        max_bin=_BINS,
    )
    model.fit(table.rows, table.labels)
    return Fitted(spec, _predictor(model), xgboost_graph(model, table.rows.shape[1]))


def fit_selected(spec: ModelSpec, examples: Sequence[Example], job: Job) -> Fitted:
    """The paper's way of selecting among its features, run again on these people."""
    spec = _five_minutes(spec)
    table = tabulate(spec, examples, _MOST_MINUTES, job.seed)
    sample = table.sample(_SELECTION_MINUTES, job.seed)

    def learn(part: Table) -> Callable[[Float32Array], FloatArray]:
        return _predictor(_boost(part, job))

    job.progress("selecting features")
    ranking = selection.anova_ranking(table)
    candidates = {
        "paper": selection.columns_of(spec, HIKMAH_SELECTED),
        "anova, then forward": selection.forward_selection(sample, ranking, learn),
        "anova": ranking,
    }
    aucs = {
        name: selection.validated_auc(selection.only(sample, columns), learn)
        for name, columns in candidates.items()
    }
    best = max(aucs, key=aucs.__getitem__)
    fitted = _fit_columns(spec, table, candidates[best], job)
    choices: dict[str, JsonValue] = {"selection": best, "validated_auc": {**aucs}}
    return Fitted(fitted.spec, fitted.predict, fitted.graph, choices)


def fit_paper(spec: ModelSpec, examples: Sequence[Example], job: Job) -> Fitted:
    spec = _five_minutes(spec)
    table = tabulate(spec, examples, _MOST_MINUTES, job.seed)
    return _fit_columns(spec, table, selection.columns_of(spec, HIKMAH_SELECTED), job)


def _five_minutes(spec: ModelSpec) -> ModelSpec:
    return spec.model_copy(
        update={
            "description": "Boosted trees on five minutes' HRV, after Hikmah et al. 2025",
            "input": InputSpec(
                kind="features", features=HIKMAH_FEATURES, feature_schema=FEATURE_SCHEMA
            ),
            "context_before_min": 0,
            "context_after_min": 2,
        }
    )


def _fit_columns(spec: ModelSpec, table: Table, columns: list[int], job: Job) -> Fitted:
    model = _boost(selection.only(table, columns), job)
    graph = xgboost_graph(model, len(columns))
    return Fitted(selection.reading(spec, columns), _predictor(model), graph)


def _predictor(model: XGBClassifier) -> Callable[[Float32Array], FloatArray]:
    return lambda rows: np.asarray(model.predict_proba(rows)[:, 1], np.float64)


def _trees(job: Job) -> XGBClassifier:
    return XGBClassifier(
        n_estimators=job.scaled(_TREES),
        max_depth=6,
        learning_rate=0.1,
        reg_alpha=0.1,
        reg_lambda=0.1,
        n_jobs=1,
        random_state=job.seed,
    )


def _boost(table: Table, job: Job) -> XGBClassifier:
    model = _trees(job)
    splits = selection.inner_splits(table, _STOPPING_FOLDS)
    if not splits:
        return model.fit(*_balanced(table, job.seed))
    learnt, watched = map(table.take, splits[0])
    # Weighted as SMOTE weights the training rows, or the changed prior alone would stop it.
    weights = 1 / np.bincount(watched.labels)[watched.labels]
    model.set_params(early_stopping_rounds=10)
    return model.fit(
        *_balanced(learnt, job.seed),
        eval_set=[(watched.rows, watched.labels)],
        sample_weight_eval_set=[weights],
        verbose=False,
    )


def _balanced(table: Table, seed: int) -> tuple[Float32Array, IntArray]:
    """The real rows with their gaps, then SMOTE's, whose neighbours are found on a common scale."""
    if np.bincount(table.labels).min() <= _SMOTE_NEIGHBOURS:
        return table.rows, table.labels
    filled = SimpleImputer(strategy="median", keep_empty_features=True).fit_transform(table.rows)
    scaler = StandardScaler().fit(filled)
    smote = SMOTE(k_neighbors=_SMOTE_NEIGHBOURS, random_state=seed)
    rows, labels = smote.fit_resample(scaler.transform(filled), table.labels)
    rows = scaler.inverse_transform(rows)
    rows[: len(table.rows)] = table.rows
    return rows, labels


RECIPE = MinuteRecipe(
    draft(
        "hrv-xgboost",
        "Boosted trees on HRV, beside the sleeper's own of late, after Hikmah et al. 2025",
        InputSpec(
            kind="context", features=HRV_FEATURES + _QUOTIENTS, feature_schema=FEATURE_SCHEMA
        ),
        before=20,
        after=5,
        version="2",
    ),
    fit_context,
    {"paper": fit_paper, "selected": fit_selected},
)

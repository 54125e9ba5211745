"""`hht-forest`, after Hu et al. 2025, doi:10.3389/fbioe.2025.1636011."""

from collections.abc import Sequence

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline

from bedside_edge.features.hilbert_huang import HHT_FEATURES
from bedside_models.spec import InputSpec, ModelSpec
from bedside_models.training.examples import Example, tabulate
from bedside_models.training.export import sklearn_graph
from bedside_models.training.job import Job
from bedside_models.training.protocol import Fitted, MinuteRecipe, draft
from bedside_models.training.rendering import RenderingRecipe
from bedside_proto.epoch import FEATURE_SCHEMA

_MOST_MINUTES = 200_000
_TREES = 100  # the paper gives no settings
_LEAVES = 128  # keeps the bundle small however many nights there are
_FEWEST_IN_LEAF = 3


def fit(spec: ModelSpec, examples: Sequence[Example], job: Job) -> Fitted:
    table = tabulate(spec, examples, _MOST_MINUTES, job.seed)
    forest = RandomForestClassifier(
        _TREES, max_leaf_nodes=_LEAVES, min_samples_leaf=_FEWEST_IN_LEAF, random_state=job.seed
    )
    model = make_pipeline(SimpleImputer(strategy="median", keep_empty_features=True), forest)
    model.fit(table.rows, table.labels, randomforestclassifier__sample_weight=table.weights)
    graph = sklearn_graph(model, len(HHT_FEATURES))
    return Fitted(spec, lambda rows: np.asarray(model.predict_proba(rows)[:, 1]), graph)


_ON_REAL = MinuteRecipe(
    draft(
        "hht-forest",
        "A random forest on the ECG's Hilbert-Huang spectrum, after Hu et al. 2025",
        InputSpec(kind="features", features=HHT_FEATURES, feature_schema=FEATURE_SCHEMA),
        before=0,
        after=0,
        version="2",
    ),
    fit,
    folds=2,
)
RECIPE = RenderingRecipe(_ON_REAL, stretches=3)  # few: each minute takes 0.1 s to decompose

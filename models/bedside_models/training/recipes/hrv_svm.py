"""`hrv-svm`, after Fahruzi 2023."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import onnx
from scipy.special import expit
from sklearn.impute import SimpleImputer
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from bedside_edge.features.hrv import FAHRUZI_FEATURES, FAHRUZI_SELECTED
from bedside_models.bundle import INPUT_NAME, OUTPUT_NAME
from bedside_models.spec import InputSpec, ModelSpec
from bedside_models.training import selection
from bedside_models.training.examples import Example, Table, tabulate
from bedside_models.training.export import written_graph
from bedside_models.training.job import Job
from bedside_models.training.protocol import Fitted, MinuteRecipe, draft
from bedside_proto.arrays import Float32Array, FloatArray
from bedside_proto.epoch import FEATURE_SCHEMA

# An SVM's cost grows with the square of its rows, so it learns from a sample.
_MINUTES = 6_000
_SELECTION_MINUTES = 2_400
_FEWEST_MINUTES = 200
_FLOOR_SHARE = 0.1  # of a feature's median, added before its log so that 0 has one

# Each kernel in ONNX, from `dots`: gamma times each row's product with each support vector.
_KERNELS = {
    "linear": "kernel = Div(dots, gamma)",
    "poly": "squares = Mul(dots, dots) kernel = Mul(squares, dots)",
    "sigmoid": "kernel = Tanh(dots)",
    "rbf": """norm = ReduceSumSquare<axes = [1]>(z) own = Mul(norm, gamma) twice = Add(dots, dots)
              less = Sub(twice, own) exponent = Sub(less, theirs) kernel = Exp(exponent)""",
}


@dataclass(frozen=True, eq=False)
class Machine:
    """An SVM on standardised logs: spectral powers span decades, which no kernel can bear."""

    medians: FloatArray
    floors: FloatArray
    scaler: StandardScaler
    svc: SVC

    @classmethod
    def fit(cls, table: Table, kernel: str) -> "Machine":
        imputer = SimpleImputer(strategy="median", keep_empty_features=True).fit(table.rows)
        medians = imputer.statistics_.astype(np.float64)
        floors = np.where(medians > 0, _FLOOR_SHARE * medians, 1)
        machine = cls(medians, floors, StandardScaler(), SVC(kernel=kernel, gamma=1 / len(medians)))
        machine.svc.fit(machine.scaler.fit_transform(machine._logs(table.rows)), table.labels)
        return machine

    def __call__(self, rows: Float32Array) -> FloatArray:
        margins = self.svc.decision_function(self.scaler.transform(self._logs(rows)))
        return np.asarray(expit(margins))

    def graph(self) -> onnx.ModelProto:
        """In double precision: ONNX's own SVM operator sums thousands of terms in single."""
        vectors, gamma = self.svc.support_vectors_, self.svc.gamma
        return written_graph(
            f"""
            svm (float[rows, {len(self.medians)}] {INPUT_NAME}) => (float[rows] {OUTPUT_NAME}) {{
                missing = IsNaN({INPUT_NAME})
                exact = Cast<to = 11>({INPUT_NAME})
                filled = Where(missing, medians, exact)
                positive = Max(filled, zero)
                lifted = Add(positive, floors)
                logs = Log(lifted)
                centred = Sub(logs, means)
                z = Div(centred, scales)
                dots = MatMul(z, vectors)
                {_KERNELS[self.svc.kernel]}
                sum = MatMul(kernel, weights)
                margin = Add(sum, intercept)
                score = Sigmoid(margin)
                {OUTPUT_NAME} = Cast<to = 1>(score)
            }}""",
            medians=self.medians,
            zero=0.0,
            floors=self.floors,
            means=self.scaler.mean_,
            scales=self.scaler.scale_,
            gamma=gamma,
            vectors=gamma * vectors.T,
            theirs=gamma * (vectors**2).sum(axis=1),
            weights=self.svc.dual_coef_[0],
            intercept=self.svc.intercept_[0],
        )

    def _logs(self, rows: Float32Array) -> FloatArray:
        filled = np.where(np.isnan(rows), self.medians, rows)
        return np.asarray(np.log(filled.clip(0) + self.floors))


def fit_best(spec: ModelSpec, examples: Sequence[Example], job: Job) -> Fitted:
    table = _table(spec, examples, job)
    sample = table.sample(_SELECTION_MINUTES, job.seed)
    job.progress("selecting features and a kernel")
    ranking = selection.anova_ranking(table)
    selections = {
        "paper": selection.columns_of(spec, FAHRUZI_SELECTED),
        "anova, then forward": selection.forward_selection(sample, ranking, _learner("rbf")),
        "all": list(range(len(FAHRUZI_FEATURES))),
    }
    aucs = {
        (name, kernel): selection.validated_auc(selection.only(sample, columns), _learner(kernel))
        for name, columns in selections.items()
        for kernel in _KERNELS
    }
    name, kernel = max(aucs, key=aucs.__getitem__)
    machine = Machine.fit(selection.only(table, selections[name]), kernel)
    return Fitted(
        selection.reading(spec, selections[name]),
        machine,
        machine.graph(),
        {
            "selection": name,
            "kernel": kernel,
            "validated_auc": {"; ".join(choice): auc for choice, auc in aucs.items()},
        },
    )


def fit_paper(spec: ModelSpec, examples: Sequence[Example], job: Job) -> Fitted:
    spec = selection.reading(spec, selection.columns_of(spec, FAHRUZI_SELECTED))
    machine = Machine.fit(_table(spec, examples, job), "rbf")
    return Fitted(spec, machine, machine.graph())


def _table(spec: ModelSpec, examples: Sequence[Example], job: Job) -> Table:
    return tabulate(spec, examples, max(_FEWEST_MINUTES, job.scaled(_MINUTES)), job.seed)


def _learner(kernel: str) -> Callable[[Table], Machine]:
    return partial(Machine.fit, kernel=kernel)


RECIPE = MinuteRecipe(
    draft(
        "hrv-svm",
        "A support vector machine on five minutes' HRV, after Fahruzi 2023",
        InputSpec(kind="features", features=FAHRUZI_FEATURES, feature_schema=FEATURE_SCHEMA),
        before=0,
        after=2,
        version="2",
    ),
    fit_best,
    {"paper": fit_paper},
)

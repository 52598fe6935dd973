"""Fast, self-checking rankings from noisy pairwise comparisons.

>>> import skewrank
>>> skewrank.rank(["Ada", "Bo", "Ada"], ["Bo", "Cy", "Cy"], [2, 1, 3]).items
['Ada', 'Bo', 'Cy']

`rank` scores the items, `compare` cross-validates the methods, and `evaluate` measures a ranking.
`next_pairs` chooses what to compare next, `history` gives the scores over time, and `load` opens a saved model.
`generate`, `sweep` and `threshold` study the methods on simulated data, and `top_eigenpair` is the bare eigensolver.
"""

from ._evaluation import evaluate
from ._experiments import Instance, generate, sweep, threshold
from ._fitting import compare, load, rank
from ._groups import GroupRankings
from ._history import History, history
from ._matrix import Eigenpair, top_eigenpair
from ._messages import ConvergenceWarning, RankingWarning
from ._native import VERSION as __version__
from ._ranking import Prediction, Ranking, next_pairs
from ._table import Table

__all__ = [
    "ConvergenceWarning",
    "Eigenpair",
    "GroupRankings",
    "History",
    "Instance",
    "Prediction",
    "Ranking",
    "RankingWarning",
    "Table",
    "__version__",
    "compare",
    "evaluate",
    "generate",
    "history",
    "load",
    "next_pairs",
    "rank",
    "sweep",
    "threshold",
    "top_eigenpair",
]

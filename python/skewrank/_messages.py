"""The package's warnings."""

import sys
import warnings
from types import FrameType


class RankingWarning(UserWarning):
    """A reason to doubt a result, such as skipped rows, separate components or low alignment."""


class ConvergenceWarning(RankingWarning):
    """A solver ran out of products, so the result is only the best so far."""


def warn(message: str, *, unconverged: bool = False) -> None:
    """Warns at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ConvergenceWarning if unconverged else RankingWarning, stacklevel=level)


def require_no(doubts: list[str], strict: bool | None) -> None:
    if strict and doubts:
        raise ValueError(f"strict allows no warning: {'; '.join(doubts)}")

"""What the results of `audit` and `run` have in common under `find_all`."""

from ...support.errors import InputError
from ...support.result import Result
from .baseline import Baseline, Regression, earlier_result
from .measures import Measures
from .passes import first_barred
from .tables import Rows


class Measured(Result):
    _measures: Measures | None

    @property
    def by_step(self) -> Rows | None:
        """With `find_all`, a list with a dict for each step after which fairness is asked.

        The keys are `step`, `unfair_pairs`, `unfair_agents`, `worst_excess`, `least_up_to`, and the `welfare` so far.
        The list has the methods `to_pandas()`, `to_polars()` and `to_csv(path)`, which round amounts to floats.
        """
        return self._measures.by_step if self._measures else None

    @property
    def by_agent(self) -> Rows | None:
        """With `find_all`, a list like `by_step`, with a dict for each agent who is no dummy.

        The keys are `side`, `agent`, its number of `matches`, their `total` value to it, its `unfair_steps`, and its
        `worst_excess`. Matches with dummies, and those of the history, are not counted in `matches` and `total`.
        """
        return self._measures.by_agent if self._measures else None

    @property
    def least_up_to(self) -> int | None:
        """With `find_all`, under a notion with a k: the least k that holds throughout."""
        return self._measures.least_up_to if self._measures else None

    def _why_unfinished(self) -> str | None:
        return None

    def against(self, baseline: Baseline) -> Regression:
        """Compare it with an earlier result on the same market and rules: a result, its JSON, or the path of that."""
        unfinished = self._why_unfinished()
        if not (measures := self._measures):
            raise InputError("only a result with its measures can be compared: pass find_all=True")
        for name in (each.notion_name for each in measures.rules.requirements if each.is_all_or_nothing):
            raise InputError(
                f"{name} either holds or not, so it cannot be compared with a baseline; ask it in an audit of its own"
            )
        earlier = earlier_result(baseline, measures)
        barred = first_barred(measures.market, measures.rules, measures.steps)
        return Regression(self, measures, earlier, unfinished or (str(barred) if barred else None))

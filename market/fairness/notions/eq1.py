"""EQ1, equitability up to one match: EF1, with each bundle valued by the agent who holds it. Dummies are left out."""

from ...model.values import Value
from .ef import EnvyFree


class Equitable(EnvyFree):
    values_by_holder = True
    judges_dummies = False
    follows_from_efk = False
    follows_from_both_views = False
    rule = "equitability"

    def subject(self, agent: str, rival: str | None, least: Value | None) -> str:
        return f"how much better off {rival} is than {agent}"

    def about_the_allowance(self) -> str:
        return f"Envy is here how much better off the other is, each by its own values. {super().about_the_allowance()}"

    def _envies(self, rival: str | None, envy: str) -> str:
        return f"is worse off than {rival} by {envy}, each by its own values"

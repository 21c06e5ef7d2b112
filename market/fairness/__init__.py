"""What "fair" means is in `notions/`. The forms in which it is computed are listed in `forms.py`."""

from importlib import import_module
from typing import TYPE_CHECKING, cast

from ..model.rules import Rules

if TYPE_CHECKING:
    from .forms import Forms


def forms_of(rules: Rules) -> "Forms":
    package = ".efk" if rules.is_efk else ".own" if callable(rules.fairness) else ".general"
    return cast("Forms", import_module(package, __name__))

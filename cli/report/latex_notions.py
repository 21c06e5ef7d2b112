"""The model and each notion of fairness in LaTeX, by formulas. A document with several theorems has each once."""

from collections import Counter
from collections.abc import Collection, Iterator

from ...market.model.requirements import Requirement
from ...market.model.rules import Rules
from ...verify.exports.coq.allocations.questions import Signs, notion_name

_OF_ITEMS = (
    r"There are $n$ agents and $m$ items $g_1,\dots,g_m$, which arrive in this order. Agent $i$ has the value $v_i(g)$ "
    r"for item $g$, and $v_i(S)=\sum_{g\in S}v_i(g)$ for a set $S$ of items. The items are \emph{goods} if no value is "
    r"negative, and \emph{chores} if none is positive. An \emph{allocation} $X=(X_1,\dots,X_n)$ gives each item to one "
    r"agent, whose \emph{bundle} is $X_i$. We write $X^t$ for its restriction to the first $t$ items."
)
_OF_TWO_SIDES = (
    r"A \emph{market} has a left and a right side of agents, and each agent has a value for each agent of the other "
    r"side. All these values together are a \emph{profile}. In a \emph{static} market, every step has the same "
    r"profile. A \emph{match} is a pair with one agent from each side, and a \emph{schedule} is a sequence of steps, "
    r"each of which makes some matches. Unless we say otherwise, a pair may be matched again. "
    r"Each side is judged by itself, with its $n$ "
    r"agents and with the matches as its items. The \emph{bundle} $X_j$ holds the matches of agent $j$, and $v_i(g)$ "
    r"is the value of agent $i$ for the partner in the match $g$, under the profile of that step. We write "
    r"$v_i(S)=\sum_{g\in S}v_i(g)$, and $X^t$ for the bundles after $t$ steps."
)
_ADVERSARY = (
    r"Against an \emph{{adversary}}, the values are not known in advance. The adversary picks those of each {0} after "
    r"it has seen what was done before, and may pick the same again. With a \emph{{lookahead}} of $L$, it must show "
    r"its pick $L$ {0}s early. A \emph{{strategy}} decides each {0} from all that has been shown until then."
)
_PAIRS, _EACH = r"for all agents $i\ne j$", "for each agent $i$"
_NO_ENVY = r"v_i(X_i)\ge{A}v_i(X_j)"
_GOOD, _CHORE = r"v_i(X_i)\ge{A}v_i(X_j\setminus\{g\})", r"v_i(X_i\setminus\{g\})\ge{A}v_i(X_j)"
_EITHER, _SHARE = r"v_i(X_i\setminus S)\ge{A}v_i(X_j\setminus S)", r"\ge{A}v_i(X_1\cup\dots\cup X_n)/n"
_SOME = r"there is a set $S\subseteq {}$ with $|S|\le {}$ and"
# By its name in Coq: its title, what precedes its formula, and that formula, in which {A} marks the factor.
_NOTIONS = {
    "EF": ("envy-freeness", _PAIRS, _NO_ENVY),
    "EF1": ("envy-freeness up to one good", f"{_PAIRS} {_SOME.format('X_j', 1)}", _GOOD.replace(r"\{g\}", " S")),
    "EF1_chores": (
        "envy-freeness up to one chore",
        f"{_PAIRS} {_SOME.format('X_i', 1)}",
        _CHORE.replace(r"\{g\}", " S"),
    ),
    "EF1_signed": ("envy-freeness up to one item", _PAIRS + " " + _SOME.format(r"X_i\cup X_j", 1), _EITHER),
    "EFk": ("envy-freeness up to $k$ goods", f"{_PAIRS} {_SOME.format('X_j', 'k')}", _GOOD.replace(r"\{g\}", " S")),
    "EFk_signed": ("envy-freeness up to $k$ items", _PAIRS + " " + _SOME.format(r"X_i\cup X_j", "k"), _EITHER),
    "EFX": ("envy-freeness up to any good", rf"{_PAIRS} and each $g\in X_j$ with $v_i(g)>0$", _GOOD),
    "EFX_signed": (
        "envy-freeness up to any item",
        rf"{_PAIRS}, each $g\in X_j$ with $v_i(g)>0$, and each $g\in X_i$ with $v_i(g)<0$",
        _EITHER.replace(" S", r"\{g\}"),
    ),
    "EFX0": ("envy-freeness up to any good, even a worthless one", rf"{_PAIRS} and each $g\in X_j$", _GOOD),
    "EFX0_chores": ("envy-freeness up to any chore, even a free one", rf"{_PAIRS} and each $g\in X_i$", _CHORE),
    "PROP": ("proportionality", _EACH, rf"v_i(X_i){_SHARE}"),
    "PROP1": (
        "proportionality up to one good",
        f"{_EACH} there is a set $S$ of at most one item from the other bundles with",
        rf"v_i(X_i\cup S){_SHARE}",
    ),
    "PROP1_signed": (
        "proportionality up to one item",
        f"{_EACH} there is a set $Y$ that arises from $X_i$ by adding an item from another bundle, by dropping one, or "
        "by doing neither, with",
        rf"v_i(Y){_SHARE}",
    ),
    "EQ1": ("equitability up to one good", f"{_PAIRS} {_SOME.format('X_j', 1)}", r"v_i(X_i)\ge v_j(X_j\setminus S)"),
    "EQ1_signed": (
        "equitability up to one item",
        _PAIRS + " " + _SOME.format(r"X_i\cup X_j", 1),
        r"v_i(X_i\setminus S)\ge v_j(X_j\setminus S)",
    ),
    "SD_EF": (
        "stochastic dominance up to $k$ goods",
        f"{_PAIRS} and each number $c$",
        r"|\{g\in X_i:v_i(g)\ge c\}|+k\ge|\{g\in X_j:v_i(g)\ge c\}|",
    ),
    "MMS": (
        "the maximin share",
        f"{_EACH}, with $Y$ ranging over all ways to split the same items into $n$ bundles",
        r"v_i(X_i)\ge{A}\max_Y\min_j v_i(Y_j)",
    ),
}
_FORMS = {"chores": "for chores", "signed": "for signed values", "steps": "among schedules", "PO": "for items"}
_PO = r"$X$ is \emph{{PO{}}} if there is no {} with $v_i(Y_i)\ge v_i(X_i)$ for all {}, and $v_i(Y_i)>v_i(X_i)$ for one."


def model(is_of_items: bool, has_an_adversary: bool) -> Iterator[str]:
    yield _OF_ITEMS if is_of_items else _OF_TWO_SIDES
    if has_an_adversary:
        yield _ADVERSARY.format("item" if is_of_items else "step")


def notion_key(requirement: Requirement, rules: Rules, signs: Signs, is_of_items: bool) -> str:
    """Two requirements with the same key share a definition."""
    if requirement.is_po:
        return (
            "PO"
            if is_of_items and not (rules.max_weight or rules.no_repeats or rules.forbid or rules.after)
            else "PO_steps"
        )
    return notion_name(requirement, rules, signs)


def distinct_names(keys: Collection[str]) -> dict[str, str]:
    """What follows the name of each notion, so that two forms of one notion can be told apart."""
    names = Counter(map(_name, keys))
    return {
        key: f" ({_FORMS.get(key.partition('_')[2], _FORMS.get(key, 'for goods'))})" if names[_name(key)] > 1 else ""
        for key in keys
    }


def _name(key: str) -> str:
    return "SD-EF$k$" if key == "SD_EF" else key.partition("_")[0].replace("k", "$k$")


def definition(key: str, form: str, with_a_factor: bool) -> tuple[str, str]:
    """Its text and its title."""
    if key == "PO":
        title, body = "Pareto optimality", _PO.format(form, "allocation $Y$ of the same items", "agents $i$")
    elif key == "PO_steps":
        others = "other way to make as many allowed steps, leading to bundles $Y$"
        title, body = (
            "Pareto optimality among schedules",
            _PO.format(form, others + ",", "agents $i$ for whom PO is asked"),
        )
    else:
        title, opening, formula = _NOTIONS[key]
        name = _name(key) + form
        comma = "" if opening.endswith(("and", "with")) else ","
        factor, prefix = (r"\alpha\,", r"$\alpha$-") if with_a_factor else (" ", "")
        body = rf"$X$ is \emph{{{prefix}{name}}} if {opening}{comma}\[{formula.replace('{A}', factor)}.\]"
        body += rf" Without a factor, {name} means $\alpha=1$." if with_a_factor else ""
    return body, title

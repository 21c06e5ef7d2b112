"""Read the checker's claim as values. A sentence that is not known here in full is an error."""

import re
from fractions import Fraction

NUMBER, AMOUNT, NOUN = r"[\d,]*\d", r"-?[\d/.]*\d", r"(?:good|chore|item)s?"
MARKET = r"This (?:\d+x\d+ market|sequence of|adversary's menu of)(?:(?! kept ).)*?"
CONDITIONS = r"(?:, after a history of \d+ steps?)?(?:, given (?:(?! for ).)+)?"
KEPT = r"be kept (?P<rules>.+? over (?:rounds|time)(?: to the (?:left|right) side)?)"
LEAST = r"(?P<no_smaller_k>, and with no smaller k)?"
ITEMS = rf"(?:The first (?P<first>{NUMBER}) of )?(?:[Tt]hese (?P<all>{NUMBER})|[Tt]his) {NOUN}(?: \([^)]*\))?"
GIVEN = r"be given to \d+ agents?(?:, one at a time,)? so that (?P<rules>[^;]+)"
NONE = rf"there is no counterexample with (?P<none_with>(?:exactly )?(?:[\d, .]|or|to)+ {NOUN}(?: or fewer)?)"
# Each with the facts that it states besides those of its named groups.
SENTENCES = {
    rf"{MARKET} can {KEPT} for (?P<lasts>{NUMBER}) steps?, and not for (?P<fails_at>{NUMBER}){CONDITIONS}": {},
    rf"{MARKET} can {KEPT} for (?P<lasts>{NUMBER}) steps?(?:, whatever the adversary picks)?{LEAST}{CONDITIONS}": {},
    rf"{MARKET} can {KEPT} for ever, (?:by [\w ]+|whatever the adversary picks){LEAST}{CONDITIONS}": {
        "lasts": "forever"
    },
    rf"{MARKET} cannot {KEPT} for (?P<fails_at>{NUMBER}) steps?{CONDITIONS}": {"lasts": 0},
    rf"{MARKET} cannot {KEPT} for ever{CONDITIONS}": {"fails_at": "some time"},
    rf"It can be kept so for (?P<lasts>{NUMBER}) steps?, and not for (?P<fails_at>{NUMBER})": {},
    rf"{ITEMS} can {GIVEN}": {"items_give": "lasts"},
    rf"{ITEMS} cannot {GIVEN}; the first one can": {"items_give": "fails_at", "lasts": 1},
    rf"{ITEMS} cannot {GIVEN}; the first (?P<lasts>{NUMBER}) can": {"items_give": "fails_at"},
    rf"{ITEMS} cannot {GIVEN}; what is asked up to {NOUN} (?P<lasts>{NUMBER}) can be met": {"items_give": "fails_at"},
    rf"{ITEMS} cannot {GIVEN}": {"items_give": "fails_at", "lasts": 0},
    r"No greater k lasts longer, since this one already lets whole bundles be removed": {"no_greater_k": True},
    rf"Every allowed step raises a weighted sum of envies by at least {AMOUNT}, so "
    r"(?:no EFk lasts, for any k|no bounded allowance is enough)": {"drifts": True},
    rf"Its welfare is (?P<welfare>{AMOUNT}), and no fair schedule of that length has more"
    rf"(?: than (?P<welfare_at_most>{AMOUNT}))?": {},
    r"The best factor on (?P<factor_on>.+) is (?P<best_factor>1), since factors beyond 1 are not considered": {},
    rf"The best factor on (?P<factor_on>.+) is (?P<best_factor>{AMOUNT}): no better one is reached"
    rf"(?:, not even for (?P<better_fails_at>{NUMBER}) steps?)?": {},
    r"No other factor on (?P<factor_on>.+) would do": {"best_factor": None},
    r"It is a counterexample among (?P<among>.+)": {},
    rf"It is the smallest(?: under [^:]+| among the numbers of items that [^:]+)?(?:: {NONE})?": {"smallest": True},
    rf"Under [^:]+, {NONE}": {},
    rf"All (?P<among>.+?)(?:, padded with dummies,)? can {KEPT} for (?P<always>{NUMBER}) steps?{CONDITIONS}": {},
    rf"All (?P<among>.+?)(?:, padded with dummies,)? can {KEPT} for ever{CONDITIONS}": {"always": "forever"},
    rf"\d+ agents? can always share (?P<always>{NUMBER}) {NOUN}, arriving one at a time, with (?P<rules>.+)": {},
    rf"\d+ agents? can always share any number of {NOUN}, arriving one at a time, with (?P<rules>.+)": {
        "always": "forever"
    },
}
COUNTS, AMOUNTS = {"lasts", "fails_at", "always", "better_fails_at"}, {"welfare", "welfare_at_most", "best_factor"}


def facts_of(claim):
    facts = {}
    assert claim.endswith("."), claim
    for sentence in re.split(r"(?<!\.\.)\. (?=[A-Z])", claim[:-1]):
        facts |= _facts_of_one(sentence)
    return facts


def _facts_of_one(sentence):
    for pattern, stated in SENTENCES.items():
        if match := re.fullmatch(pattern, sentence):
            found = {key: text for key, text in match.groupdict().items() if text is not None} | stated
            if key := found.pop("items_give", None):
                everything = found.pop("all", "1")
                found[key] = found.pop("first", everything)
            return {key: _value(key, text) for key, text in found.items()}
    raise AssertionError(f"this sentence is not understood: {sentence}")


def _value(key, text):
    if key == "none_with":
        return _lengths(text)
    if key in COUNTS and isinstance(text, str) and text[0].isdigit():
        return int(text.replace(",", ""))
    return Fraction(text) if key in AMOUNTS and text else text


def _lengths(text):
    numbers = list(map(int, re.findall(r"\d+", text)))
    if text.endswith("or fewer"):
        return list(range(1, numbers[0] + 1))
    if "..." in text:
        return list(range(numbers[0], numbers[2] + 1, numbers[1] - numbers[0]))
    return list(range(numbers[0], numbers[1] + 1)) if " to " in text else numbers

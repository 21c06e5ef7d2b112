"""The complete argument of a report, replayed against the definition."""

import html
import re
from collections import Counter

import pytest
from hypothesis import given, settings

from ef1.cli.report import write_report
from ef1.market import Market, MarketClass, Rules, audit, generate, read_market
from ef1.market.model.played import as_played
from ef1.market.model.schedule import named
from ef1.search.methods.covers.examples import suited_market
from ef1.verify import solve
from ef1.verify.solving.explanations.argument import Twins, _argument, _twins, argument_for

import brute
from support import ROOT, markets, rules

CERTIFICATES = ROOT / "docs/certificates"
FOUR = read_market(CERTIFICATES / "time-4x4-124.json")


def replay(argument, market, mode, max_weight=False, up_to=1):
    profiles, played = brute.profiles_of(market, mode), as_played(market, Rules(mode))
    assert all(each.profile(profile) == profile for each in argument.symmetries for profile in played.profiles)
    twin_side, twins = argument.twins

    def by_twins(matching):
        """The bundles on that side, each with the first of its holder's twins."""
        holders = {i: next((each[0] for each in twins if i in each), i) for i in range(played.size[twin_side])}
        return sorted(
            (first, sorted((p, pair[1 - twin_side]) for p, pair in matching if pair[twin_side] == i))
            for i, first in holders.items()
        )

    assert [case.matching for case in argument.levels[0]] == [()]
    for t, level in enumerate(argument.levels):
        now = t if market.kind == "steps" else 0
        for case in level:
            unfair = [(rivals, step) for rivals, steps in case.unfair.items() for step in steps]
            listed = [step for _, step in unfair] + [sequel.step for sequel in case.fair]
            assert Counter(listed) == Counter(map(tuple, brute.steps(profiles[now], mode, max_weight)))
            for (side, i, j, *_), step in unfair:
                matches = [*case.matching, *((now, pair) for pair in step)]
                own, other = (
                    sorted(
                        played.profiles[p].sides[side][i][pair[1 - side]] for p, pair in matches if pair[side] == who
                    )
                    for who in (i, j)
                )
                assert sum(other[:-up_to]) > sum(own)
            for step, symmetry, target, _ in case.fair:
                matches = [*case.matching, *((now, pair) for pair in step)]
                assert brute.is_fair([(profiles[p], [pair]) for p, pair in matches], up_to)
                renamed = sorted((p, *argument.symmetries[symmetry].step([pair])) for p, pair in matches)
                assert by_twins(renamed) == by_twins(argument.levels[t + 1][target].matching)


def test_the_counterexample_takes_forty_cases():
    argument = argument_for(as_played(FOUR, Rules("time")), 8)
    replay(argument, FOUR, "time")
    assert len(argument.symmetries) == 8 and list(map(len, argument.levels[1:])) == [2, 10, 12, 5, 2, 4, 3, 2]
    assert [sum(case.images for case in level) for level in argument.levels[1:]] == [16, 72, 96, 24, 16, 28, 24, 10]


@settings(max_examples=150)
@given(markets(), rules)
def test_every_argument_replays(market, options):
    options["max_weight"] |= market.kind == "static"
    solution = solve(market, horizon=4, count=True, **options)
    if solution.verdict == "impossible":
        argument = argument_for(as_played(market, Rules(**options)), solution.longest)
        replay(argument, market, **options)
        assert [sum(case.schedules for case in level) for level in argument.levels[1:]] == list(solution.counts[:-1])


def test_the_replay_notices_a_gap():
    argument = argument_for(as_played(FOUR, Rules("time")), 8)
    argument.levels[4][0].unfair.popitem()
    with pytest.raises(AssertionError):
        replay(argument, FOUR, "time")


def report_and_its_cases(certificate, file):
    write_report(certificate, file)
    text = html.unescape(file.read_text())
    return text, re.findall(r"(?<!stretch)[>{](\d\.\d+)[<}]", text)


def test_a_page_has_every_case(tmp_path):
    text, cases = report_and_its_cases(CERTIFICATES / "time-4x4-124.json", tmp_path / "r.html")
    assert len(cases) == 41 and "s7 = (" in text and "no fair schedule has 9 steps" in text


def test_latex_has_every_case_or_else_cites_the_certificate(tmp_path):
    text, cases = report_and_its_cases(CERTIFICATES / "time-4x4-124.json", tmp_path / "r.tex")
    assert not cases and "time-4x4-124.json" in text.replace(r"\allowbreak{}", "")
    short = CERTIFICATES / "time-3x3-signed.json"
    on_a_page, printed = (report_and_its_cases(short, tmp_path / name)[1] for name in ("s.html", "s.tex"))
    assert len(printed) > 3 and printed == on_a_page


@pytest.mark.slow
def test_figures_for_a_paper_have_names_and_a_key_but_no_title(tmp_path):
    market = generate("binary", "22x22")
    write_report(solve(market).certificate(), tmp_path / "f.svg")
    texts = re.findall(r">([^<>]+)</text>", (tmp_path / "f.svg").read_text())
    assert {*market.names[0], *market.names[1], "value"} <= set(texts) and not any("can be kept" in t for t in texts)


def test_an_example_is_kept_fair_by_its_lasso():
    steps, whole = [((i, (i + shift) % 3),) for shift in range(3) for i in range(3)], MarketClass("3x3", "any")
    market = suited_market(whole, Rules("time"), steps, 0)
    assert market in whole and len(market.values) > 2
    assert audit(market, named(as_played(market, Rules("time")), steps) * 3, mode="time")


@pytest.mark.slow
def test_twins_make_three_against_nine_short_enough():
    market = generate("groups", "3x9")
    argument = argument_for(as_played(market, Rules("time")), 9)
    replay(argument, market, "time")
    assert argument.twins == (1, ((0, 1, 2), (3, 4, 5), (6, 7, 8))) and len(argument.symmetries) == 6
    assert [sum(case.schedules for case in level) for level in argument.levels[1:4]] == list(
        solve(market, mode="time", horizon=3, count=True).counts
    )


def test_an_argument_with_twins_replays_and_counts():
    market = Market([[1, 1, 0, 0], [1, 1, 2, 2]], [[0, 1], [0, 1], [1, 0], [1, 0]])
    played, solution = as_played(market, Rules("time", True)), solve(market, mode="time", max_weight=True, count=True)
    plain, merged = (_argument(played, solution.longest, twins) for twins in (Twins(), _twins(played)))
    replay(merged, market, "time", max_weight=True)
    assert merged.twins.sets == ((0, 1), (2, 3))
    for part in ("schedules", "images"):
        one, other = ([sum(getattr(case, part) for case in level) for level in each.levels] for each in (plain, merged))
        assert one == other

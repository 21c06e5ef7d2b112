"""Lead a newcomer to the right flag: the usual ones come first in the help, and a guessed one gets a pointer."""

from argparse import SUPPRESS, ArgumentParser
from difflib import get_close_matches

_USUAL = {
    "show": "--one-sided --in-order --symmetric --right --columns --signed --output",
    "solve": "--one-sided --in-order --signed --columns --mode --require --horizon --certificate --timeout",
    "audit": "--one-sided --in-order --columns --mode --require --all --against",
    "run": "--steps --columns --mode --require --all --save",
    "search": "--agents --items --size --values --mode --require --certificate --timeout",
    "census": "--size --values --mode --max-weight --out",
    "test": "--agents --items --size --values --require --mode --horizon --save",
    "export": "--output --horizon --proof",
    "report": "--output --rota --panel --mode",
}
_STEPS = "the number of steps is {}", ("--horizon", "--steps")
_NOTION = "say what must hold with {}, as in --require EFX", ("--require",)
_FILE = "the file to write is named with {}", ("--certificate", "--output", "--save", "--out")
# What each guessed flag is meant to say, and the flags that do say it. The first that the command has is named.
_GUESSES = {
    **dict.fromkeys(("--steps", "--rounds", "--weeks", "--days", "--horizon", "--items", "--length"), _STEPS),
    **dict.fromkeys(("--notion", "--efx", "--ef1", "--prop", "--mms", "--po", "--pareto"), _NOTION),
    **dict.fromkeys(("--output", "--out", "--save", "--proof", "--certificate"), _FILE),
    "--chores": ("chores are negative values, which need {}; a search takes --values chores", ("--signed",)),
    "--forever": ("without {} solve and search ask about all time, and test takes --horizon forever", ("--horizon",)),
    "--time": ("one match a step is {} time, and a time limit is --timeout", ("--mode",)),
    "--online": ("values that an adversary picks are {} online", ("--dynamic",)),
    "--agents": (
        "the number of agents on each side is {}, as in 3x3; only `ef1 search` and `ef1 test` take --agents",
        ("--size",),
    ),
    **dict.fromkeys(("--one-sided", "--in-order"), ("for items, give {} N and --items T", ("--agents",))),
}


def pointer(flag: str, command: ArgumentParser) -> str:
    """What to add to the message that the command has no such flag."""
    known = [option for action in command._actions if action.help != SUPPRESS for option in action.option_strings]
    text, meant = _GUESSES.get(flag, ("", ()))
    for found in (each for each in meant if each in known):
        return f"; {text.format(found)}"
    return "".join(f"; did you mean {close}?" for close in get_close_matches(flag, known, n=1, cutoff=0.75))


def put_usual_flags_first(name: str, command: ArgumentParser) -> None:
    """argparse has no public way to move a flag to another group, or a group to another place."""
    if name not in _USUAL:
        return
    usual = command.add_argument_group("the flags that most people need")
    for action in (command._option_string_actions[flag] for flag in _USUAL[name].split()):
        next(group for group in command._action_groups if action in group._group_actions)._group_actions.remove(action)
        usual._group_actions.append(action)
    command._action_groups.insert(1, command._action_groups.pop())
    command._action_groups.append(command._action_groups.pop(2))  # --help and the like go last
    files = (
        f"[{each.metavar}]" if each.nargs == "?" else str(each.metavar)
        for each in command._actions
        if not each.option_strings
    )
    command.usage = " ".join(["%(prog)s", *files, "[flags]"])

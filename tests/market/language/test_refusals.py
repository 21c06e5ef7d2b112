"""What the interpreter does not know is refused with its file and line, and nothing of the file is ever run."""

import re
from fractions import Fraction
from itertools import permutations
from pathlib import Path

import pytest

from ef1.market import InputError, Market, Rules
from ef1.market.language import interpreter
from ef1.verify import check, judge, solve

GOODS = Market.from_items([[1, 2, 3], [3, 2, 1]])


def refusal(text, require="f"):
    Path("own.py").write_text(text)
    with pytest.raises(InputError) as error:
        solve(GOODS, require=[require], define="own.py")
    return str(error.value)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("body", "line", "advice"),
    [
        ("for i in X:\n        return False\n    return True", 2, "comprehension"),
        ("while X:\n        pass", 2, "comprehension"),
        ("if X:\n        return True\n    return False", 2, "a if condition else b"),
        ("t = 0\n    t += 1\n    return t > 0", 3, "sum("),
        ("X[0] = []\n    return True", 2, "make a new one"),
        ("print(X)\n    return True", 2, "leave it out"),
        ("t = 1", 2, "must end with a return"),
        ("return True\n    return False", 2, "one return"),
        ("import math\n    return True", 2, "leave out this import"),
        ("return sorted(v[0])[0] > 0", 2, "combinations"),
        ("return len(set(v[0])) > 1", 2, "use a list"),
        ("return len({1}) > 0", 2, "use a list"),
        ("return max(v[0], key=abs) > 0", 2, "max(f(x) for x in ...)"),
        ("return (lambda: True)()", 2, "with def"),
        ("return v[0].count(1) > 0", 2, "no attributes"),
        ("return v.__class__ == 1", 2, "no attributes"),
        ("return __import__('os') == 1", 2, "__import__ is not defined"),
        ("return open('marker', 'w') == 1", 2, "open is not defined"),
        ("return 'a' == 'a'", 2, "no text"),
        ("return v is X", 2, "== or !="),
        ("return (v[0][0] > 0) & True", 2, "`a and b`"),
        ("return (\n        lem(X) > 0)", 3, "did you mean 'len'"),
        ("return f(v, X)", 1, "no recursion"),
        ("a = b\n    b = 1\n    return a > 0", 2, "before it has a value"),
        ("return all(j > 0 for i in range(j) for k in [j] for j in [1])", 2, "j is not defined"),
        ("k = 1\n    g = (k for _ in X)\n    k = 2\n    return sum(g) > 0", 4, "assigned again"),
        ("p = zip(v, X)\n    return all(True for _ in p) and all(True for _ in p)", 3, "twice"),
        ("return sum(sum(g) for g in [(i for _ in X) for i in X[0] + X[1]]) > 9", 2, "cannot hold an iterator"),
        ("return v[0][9] > 0", 2, "no element 9"),
        ("return v[0, 0] > 0", 2, "v[i][g]"),
        ("return 1 / len(X[0]) + 1 / len(X[1]) > 0", 2, "divides by 0 (on v = [[1], [3]] and X = [[0], []])"),
        ("return max(X[0]) + max(X[1]) > 0", 2, "default=0"),
        ("return v[0][0] ** 0.5 > 0", 2, "root"),
        ("return len(X[0])", 2, "True or False"),
        ("return X[0] < 1", 2, "only with a list"),
        ("return len() > 0", 2, "0 arguments"),
        ("return v[0][0] >", 2, "not Python"),
        ("return True # \u202e\n    # \n", None, None),
        ('"""\u202e"""\n    return True', 2, "invisible"),
    ],
)
def test_a_refusal_has_the_place_and_what_to_write(body, line, advice):
    text = f"def f(v, X):\n    {body}\n"
    if advice is None:  # what follows the function is no part of it
        assert "\u202e" not in Rules(require=["f"], define=text).to_json()["definitions"]
        return
    message = refusal(text)
    assert message.startswith(f"own.py, line {line}: ") and advice in message, message
    assert not Path("marker").exists()


@pytest.mark.parametrize(
    ("text", "line", "advice"),
    [
        ("open('marker', 'w')\ndef f(v, X):\n    return True", 1, "never run"),
        ("W = [1]\nW[0] = 2\ndef f(v, X):\n    return W[0] > 1", 2, "never run"),
        ("W = [1]\nZ = W.append(2)\ndef f(v, X):\n    return len(W) > 1", 2, "no attributes"),
        ("def g():\n    W.pop()\nW = [1]\nZ = g()\ndef f(v, X):\n    return len(W) > 0", 2, "leave it out"),
        ("W = [1]\nZ = W.append(2)\nZ = 0\ndef f(v, X):\n    return len(W) > 1", 3, "defined twice"),
        ("W = 1\nW = 2\ndef f(v, X):\n    return W > 1", 4, "defined twice"),
        ("from numpy import sum\ndef f(v, X):\n    return sum(v) > 1", 3, "sum is imported"),
        ("import math\ndef f(v, X):\n    return math.prod(v[0]) > 1", 3, "math is imported"),
        ("from fractions import Fraction\ndef f(v, X):\n    return Fraction(1, 3) > 0", 3, "write 1/3"),
        ("from itertools import chain as product\ndef f(v, X):\n    return any(product(X))", 3, "imported"),
        ("from own import *\ndef f(v, X):\n    return True", 1, "one by one"),
        ("@print\ndef f(v, X):\n    return True", 2, "decorator"),
        ("def all(x):\n    return True\ndef f(v, X):\n    return all(X)", 1, "usual meaning"),
        ("def f(v, X):\n    return True\ndef efx(v, X):\n    return True", 3, "built-in notion"),
        ("def f(v):\n    return True", 1, "--such-that"),
        ("def f(v, X, a=0.5):\n    return True", 1, "default"),
        ("f = 1", 1, "a function is needed"),
    ],
)
def test_what_could_change_a_definition_is_refused(text, line, advice):
    message = refusal(text)
    assert message.startswith(f"own.py, line {line}: ") and advice in message, message
    assert not Path("marker").exists()


@pytest.mark.parametrize(
    "text",
    [
        "return " + "-" * 5000 + "1 > 0",
        "return " + "(" * 500 + "1" + ")" * 500,
        "return " + "+".join(["1"] * 9000) + " > 0",
        "return " + "+".join(["1"] * 300) + " > 0",
        "return True\n" + "#" * 60_000,
        "return 9 ** 9 ** 9 > 0",
        "return 1e999999999 > 0",
        "return len([0] * 10**12) > 0",
        "return sum(range(10**12)) > 0",
        "return all(True for a in range(10**9) for b in range(10**9))",
        "return all(True for p in permutations(range(30)))",
        "return all(True for p in product([], repeat=10**12))",
        "return 10**17 in range(10**17)",
        "a = 3\n" + "    a = a * a\n" * 60 + "    return a > 0",
        "a = [1]\n" + "    a = a + a\n" * 60 + "    return a == a",
        "a = [1]\n" + "    a = [a, a]\n" * 60 + "    return a == a",
        "a = [1]\n" + "    a = [a]\n" * 2000 + "    return a == a",
        "return sum(1 / k for k in range(1, 10**6)) > 0",
        "return g0()\n"
        + "".join(f"def g{k}():\n    return g{k + 1}()\n" for k in range(900))
        + "def g900():\n    return True",
        "return g0() > 0\n"
        + "".join(f"def g{k}():\n    return g{k + 1}() + g{k + 1}()\n" for k in range(40))
        + "def g40():\n    return 1",
    ],
    ids=lambda text: text[:30],
)
def test_what_is_too_long_deep_or_costly_is_refused(text, monkeypatch):
    monkeypatch.setattr(interpreter, "STEPS", 200_000)
    assert re.match("own.py.*(too long|too costly|nested|limit)", refusal(f"def f(v, X):\n    {text}\n"))


def test_a_certificate_holds_only_what_it_uses_and_needs_no_file():
    Path("own.py").write_text(
        '"""A secret."""\nimport numpy\nimport itertools\nSECRET = numpy.ones(3)\nLEAST, MOST = 0.1, 9\n'
        "def secret(v):\n    for x in v:\n        print(x)\n"
        "def f(v, X):\n    return all(LEAST * 3 == 0.3 < MOST for _ in itertools.product(X))\n"
        "if __name__ == '__main__':\n    open('marker', 'w')\n"
    )
    certificate = solve(GOODS, require=["f"], define="own.py").certificate()
    Path("own.py").unlink()
    assert certificate["format"] == 5 and "secret" not in str(certificate).lower() and not Path("marker").exists()
    assert "LEAST, MOST = 0.1, 9" in repr(result := check(certificate)) and result.proves.lasts == 3
    for text in ("\n\ndef unused(v):\n    return True", "\n\nopen('marker', 'w')"):
        rules = certificate["rules"] | {"definitions": certificate["rules"]["definitions"] + text}
        assert check(certificate | {"rules": rules}).verdict == "invalid" and not Path("marker").exists()


def test_a_certificate_cannot_name_a_file():
    Path("own.py").write_text("def f(v, X):\n    return True\n")
    certificate = solve(GOODS, require=["f"], define="own.py").certificate()
    plain = {key: part for key, part in certificate["rules"].items() if key not in ("definitions", "of_items")}
    for key in ("define", "definitions"):
        assert check(certificate | {"rules": plain | {key: "own.py"}}).verdict == "invalid"


SHARES, ROUNDED = (Fraction(1, 3), 0.5), 1 / 3


def share_of(i):
    return SHARES[i]


def test_functions_are_read_with_the_constants_that_they_use():
    slack = 0

    def own(v, X):
        return all(len(X[i]) / share_of(i) + slack >= len(X[j]) for i, j in permutations(range(2)))

    def with_a_float(v, X):
        return v[0][0] > ROUNDED

    def with_a_default(v, X, factor=slack):
        return factor > 0

    with pytest.raises(InputError, match="may have changed"):
        Rules(require=["with_a_default"], define=with_a_default)
    text = Rules(require=["own"], define=own).to_json()["definitions"]
    assert "SHARES = (1/3, 0.5)" in text and "slack = 0" in text and "def share_of" in text
    assert judge([[1] * 4] * 2, [[0], [1, 2, 3]], "own at end", define=[own])
    assert not judge([[1] * 4] * 2, [[0, 1, 2], [3]], "own at end", define=[own])
    with pytest.raises(InputError, match="may have been rounded"):
        Rules(require=["with_a_float"], define=with_a_float)
    with pytest.raises(InputError, match="lambda"):
        Rules(define=lambda v, X: True)

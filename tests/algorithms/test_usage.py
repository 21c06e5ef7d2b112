"""What a function does with names is read from its source, and the worst is assumed of all else."""

import pytest

from ef1.algorithms.user_code.usage import usage_of


@pytest.fixture
def usage(tmp_path):
    def of(body, on_disk=None):
        text = f"class C:\n  def f(self, v):\n    global x\n    {body}\n"
        (file := tmp_path / "code.py").write_text(text.replace(body, on_disk or body))
        exec(compile(text, file, "exec"), space := {})
        return usage_of(space["C"].f.__code__)

    return of


@pytest.mark.parametrize("body", ["x.append(v)", "next(x)", "x += 1", "x[0] += 1", "self.x += 1", "x = v"])
def test_a_log_is_not_read(usage, body):
    assert "x" in usage(body).names - usage(body).read


@pytest.mark.parametrize(
    "body",
    [
        "x.append(v); return x",
        "return next(x)",
        "x += v",
        "x -= 1",
        "x[v] += 1",
        "x.append(lambda: x)",
        "x.append(v); from m import x",
        "x.append(f'{x}')",
        "self.x.append(v)\n    match v:\n      case C(x=0): pass",
    ],
)
def test_anything_more_is_reading(usage, body):
    assert "x" in usage(body).read


def test_a_private_name_is_not_mistaken_for_a_log(usage):
    assert "_C__x" in usage("self._C__x.append(v); return self.__x").read


def test_source_that_has_changed_since_is_not_believed(usage):
    found = usage("x.pop(v is self.w)", on_disk="x.append(v is None) # self.w")
    assert "x" in found.read and found.identity_tests == [(2, [])]


@pytest.mark.parametrize(
    ("body", "operands"),
    [
        ("return v is None or v is self or v is v.__class__ or v in x", []),
        ("return v is x.y", [[("x", "y")]]),
        ("return 0 < v is not self.w", [[]]),
        ("return [v is y for y in x]", [[]]),
        ("return v is __x", [[]]),
    ],
)
def test_tests_of_identity(usage, body, operands):
    assert [found for _, found in usage(body).identity_tests] == operands


def test_imports_sets_and_calls_of_type(usage):
    plain = usage("return [v.type, 0, None]")
    assert not (plain.imports or plain.builds_sets or "type" in plain.global_lines)
    assert usage("from m import y").imports and usage("return {y for y in v}").builds_sets
    assert usage("return type(v)").global_lines["type"] == 4

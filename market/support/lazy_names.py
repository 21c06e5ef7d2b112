"""A package's names are listed in its `__init__.pyi`, and imported on first use: a command loads only what it needs."""

import ast
from collections.abc import Callable
from importlib import import_module
from pathlib import Path


def on_demand(package: str, init_file: str) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """The package's `__getattr__` and `__dir__`."""
    stub = ast.parse(Path(init_file).with_suffix(".pyi").read_bytes())
    imports = [line for line in stub.body if isinstance(line, ast.ImportFrom)]
    home_of = {name.name: f"{package}.{line.module}" for line in imports for name in line.names}

    def find(name: str) -> object:
        if name not in home_of:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(home_of[name]), name)

    return find, lambda: sorted(home_of)

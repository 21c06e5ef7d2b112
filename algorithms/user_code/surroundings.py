"""The folder, environment and import path of this process, for another to start with."""

import os
import sys
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Surroundings:
    """Where a new interpreter starts. They are noted early, since a user's code may change this process's."""

    folder: str = field(default_factory=os.getcwd)
    environment: tuple[tuple[str, str], ...] = field(default_factory=lambda: tuple(os.environ.items()))
    import_path: tuple[str, ...] = field(default_factory=lambda: tuple(map(str, sys.path)))

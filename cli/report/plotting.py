"""matplotlib, whatever the user's environment and matplotlibrc say, and without changing them."""

import os
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

_drawing = threading.Lock()  # its settings are process-wide


def import_matplotlib() -> None:
    """Jupyter names a backend that this environment may lack, and the import would fail on it. None is needed here."""
    with _drawing:
        backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
        try:
            import matplotlib
        finally:
            if backend is not None:
                os.environ["MPLBACKEND"] = backend
        if backend:
            with suppress(ValueError):
                matplotlib.rcParams["backend"] = backend


@contextmanager
def plain_style(style: Mapping[str, object]) -> Iterator[None]:
    import matplotlib

    defaults = {
        key: value for key, value in matplotlib.rcParamsDefault.items() if key not in ("backend", "interactive")
    }
    with _drawing, matplotlib.rc_context(defaults | style), warnings.catch_warnings():  # type: ignore[operator]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield

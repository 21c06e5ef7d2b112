"""Questions about one market, certificate or algorithm. `__init__.pyi` and `testing` have the public names."""

from ..market.support.lazy_names import on_demand

__getattr__, __dir__ = on_demand(__name__, __file__)
__all__ = __dir__()

"""The paper's algorithms, and ways to run them or your own. `__init__.pyi` lists the public names."""

from ..market.support.lazy_names import on_demand

__getattr__, __dir__ = on_demand(__name__, __file__)
__all__ = __dir__()

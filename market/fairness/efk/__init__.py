"""Fast forms of EFk for goods, from a fresh start. `__init__.pyi` lists them."""

from ...support.lazy_names import on_demand

__getattr__, __dir__ = on_demand(__name__, __file__)

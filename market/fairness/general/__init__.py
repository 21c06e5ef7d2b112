"""The forms that follow from any notion's comparisons, under all the wider rules. `__init__.pyi` lists them."""

from ...support.lazy_names import on_demand

__getattr__, __dir__ = on_demand(__name__, __file__)

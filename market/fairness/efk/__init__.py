"""EFk, envy-freeness up to k matches. `__init__.pyi` lists its definition, and the forms that must agree with it."""

from ...support.lazy_names import on_demand

__getattr__, __dir__ = on_demand(__name__, __file__)

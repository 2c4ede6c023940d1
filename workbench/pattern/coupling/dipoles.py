"""The NEC deck reads this constant from here."""

from workbench.pattern.field.dipoles import SELF_REACTANCE_OHMS

__all__ = ["SELF_REACTANCE_OHMS"]

"""Cache replacement with one predicted bit per access."""

from hintcache.c_shim.errors import HintcacheError, HintcacheWarning

__all__ = ["HintcacheError", "HintcacheWarning"]

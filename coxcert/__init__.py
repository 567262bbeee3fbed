"""Checks of the grouped-risk-set softplus method for Cox regression, and a Cox solver to go with them."""

from pathlib import Path as _Path

__version__ = "0.1.0"

# In a checkout the subpackages are this folder's siblings; in a wheel they are inside it.
_root = _Path(__file__).resolve().parent.parent
if (_root / "pyproject.toml").is_file():
    __path__.append(str(_root))

"""numpy as it is on Windows before version 2, where the default integer has 32 bits."""

import sys

import numpy as np

from ant_siting.compiled.jit import Lazy


def _has_long(value):
    if isinstance(value, (list, tuple)):
        return any(map(_has_long, value))
    return isinstance(value, np.ndarray) and value.dtype == np.int64


class Numpy1OnWindows:
    """Stands in for numpy. Whole numbers that nothing made 64 bits wide get 32; indices keep their 64."""

    MAKERS = "arange array asarray ascontiguousarray full zeros ones where select indices tile cumsum sum"

    def __getattr__(self, name):
        if name == "r_":
            return self
        return getattr(np, name) if name not in self.MAKERS.split() else lambda *a, **k: self._made(name, a, k)

    def __getitem__(self, parts):
        return self._narrowed(np.r_[parts], parts)

    def _made(self, name, arguments, keywords):
        made, given = getattr(np, name)(*arguments, **keywords), (*arguments, *keywords.values())
        return made if any(each is np.int64 for each in given) else self._narrowed(made, given)

    def _narrowed(self, made, given):
        return made.astype(np.int32) if _has_long(made) and not _has_long(given) else made


def our_modules():
    return [module for name, module in list(sys.modules.items()) if name.startswith("ant_siting")]


def signatures():
    """The types that each kernel has been compiled for."""
    kernels = [one for module in our_modules() for one in vars(module).values() if isinstance(one, Lazy)]
    return {one.plain: list(one.made.signatures) for one in kernels if one.maker == "kernel" and one.made}


def on_windows(monkeypatch, *others):
    """A kernel that is given an array of a new type then compiles again, which fails on the stand-in."""
    for module in (*our_modules(), *others):
        if vars(module).get("np") is np:
            monkeypatch.setattr(module, "np", Numpy1OnWindows())

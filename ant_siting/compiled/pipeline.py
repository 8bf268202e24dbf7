"""How numba compiles our functions: with less work for LLVM, and in steps that can be cancelled.

numba optimises every function and makes machine code of it, and then does both again inside each caller, and each
caller's caller. Here an inner function stays as it was written until the kernel that uses it is compiled.
"""

from __future__ import annotations

from operator import attrgetter
from typing import Any

from llvmlite import binding, ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.registry import cpu_target

from .waiting import step

_ENVIRONMENT = "_ZN08NumbaEnv"
_IDLE_PASSES = {"inline_closure_likes", "nopython_rewrites"}  # an inner function has no closure or array arithmetic
_DEFAULT_FLAGS = Flags().values()


def require_private_calls() -> None:
    """Raises if one is gone, since overriding it would do nothing."""
    attrgetter("_optimize_final_module", "_finalize_final_module", "_finalize_dynamic_globals")(JITCodeLibrary)
    library = JITCodeLibrary(cpu_target.target_context.codegen(), "probe")
    attrgetter("_final_module", "create_ir_module", "enable_object_caching")(library)
    attrgetter("_linking_libraries", "add_linking_library", "finalize")(library)
    attrgetter("compile_extra", "define_pipelines")(Compiler)
    _QuickFlags(Flags()).values()


class _Whole(JITCodeLibrary):
    """A kernel with all that it calls."""

    _linking_libraries: list[Any]

    def finalize(self) -> None:
        self._linking_libraries = _callers_first(self._linking_libraries)
        super().finalize()

    def _optimize_final_module(self) -> None:
        step()
        super()._optimize_final_module()
        step()


def _callers_first(libraries: list[Any]) -> list[Any]:
    """With all that they call. Linking takes a function only if something calls it already."""
    found: dict[Any, None] = {}

    def visit(library: Any) -> None:
        if library not in found:
            for callee in library.callees if isinstance(library, _Fragment) else ():
                visit(callee)
            found[library] = None

    for library in libraries:
        visit(library)
    return list(reversed(found))


class _Fragment(JITCodeLibrary):
    """Code that is only ever linked into other code."""

    _final_module: Any

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.callees: list[Any] = []

    def add_linking_library(self, library: Any) -> None:
        """Left to the kernel, which then links each function once."""
        self.callees.append(library)

    def _optimize_final_module(self) -> None:
        """Left to the kernel."""

    def _finalize_final_module(self) -> None:
        """numba is given only the variable in which it notes the function's environment."""
        whole, variables = self._final_module, self.create_ir_module(self.name)
        for name in (each.name for each in whole.global_variables if each.name.startswith(_ENVIRONMENT)):
            variable = ir.GlobalVariable(variables, ir.IntType(8).as_pointer(), name)
            variable.linkage, variable.initializer = "common", variable.value_type(None)
        self._finalize_dynamic_globals()
        self._final_module = binding.parse_assembly(str(variables))
        try:
            super()._finalize_final_module()
        finally:
            self._final_module = whole


class _QuickFlags(Flags):
    """numba compares flags for every overload that it tries, which took a tenth of the time."""

    __slots__ = ()

    def values(self) -> dict[str, Any]:
        return {**_DEFAULT_FLAGS, **self._values}


class KernelCompiler(Compiler):
    library: type = _Whole

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        self.state.flags = _QuickFlags(self.state.flags)
        return super().compile_extra(function)


class InnerCompiler(KernelCompiler):
    library = _Fragment

    def define_pipelines(self) -> list[Any]:
        managers = super().define_pipelines()
        for manager in managers:
            manager.passes = [each for each in manager.passes if each[0].name() not in _IDLE_PASSES]
            manager.finalize()
        return managers

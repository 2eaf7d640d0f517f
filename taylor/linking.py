"""Compile a kernel's formulas together, once.

numba optimises every function that a kernel calls and turns it into machine code, and then does both again inside each
of its callers. A formula is never called from Python, so here it is left as unoptimised code for a kernel to link in.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from taylor.pipeline import hurried, lean


class Unoptimised(JITCodeLibrary):
    def _optimize_functions(self, module: llvm.ModuleRef) -> None:
        module.data_layout = self._codegen._data_layout

    def linked(self, module: llvm.ModuleRef) -> list[llvm.ValueRef]:
        """Add all that this library needs to its module. Returns the functions that came with them."""
        own, needed = {function.name for function in _defined(module)}, list(_closure(self._linking_libraries))
        for library in sorted(needed, key=lambda library: not isinstance(library, Fragment)):
            # numba's own libraries come last, since the linker takes from them only what has been asked for.
            code = library._final_module if isinstance(library, Fragment) else library._get_module_for_linking()
            module.link_in(code, preserve=True)
        return [function for function in _defined(module) if function.name not in own]


class Fragment(Unoptimised):
    """The code of one formula. It stands in for its own code generator, so that none of it reaches the machine."""

    environment: tuple[str, Any] | None = None
    _shared_module: llvm.ModuleRef | None

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, name: str, environment: Any) -> None:
        """That holds the Python objects which the formula uses, as it does if it prints."""
        self.environment = name, environment

    def _get_module_for_linking(self) -> llvm.ModuleRef:
        """For a caller that numba compiles in its usual way."""
        if self._shared_module is None:
            self._shared_module = module = self._final_module.clone()
            for function in (*_defined(module), *self.linked(module)):
                function.linkage = "linkonce_odr"
            for fragment in _closure([self]):
                if isinstance(fragment, Fragment) and fragment.environment:
                    fragment._publish(*fragment.environment)
        return self._shared_module

    def _publish(self, name: str, environment: Any) -> None:
        if environment.consts:
            holder = self._codegen.create_library(name)
            holder.add_llvm_module(llvm.parse_assembly(f'@"{name}" = common global i8* null'))
            holder.finalize()
            self._codegen.set_env(name, environment)
        self.environment = None


class Whole(Unoptimised):
    """The code of a kernel. All that it calls is private to it, so the optimiser may change how it passes arguments."""

    def finalize(self) -> None:
        for function in self.linked(self._final_module):
            function.linkage = "internal"
        self._linking_libraries: list[JITCodeLibrary] = []
        super().finalize()

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


def _defined(module: llvm.ModuleRef) -> list[llvm.ValueRef]:
    return [function for function in module.functions if not function.is_declaration]


def _closure(libraries: Iterable[JITCodeLibrary]) -> Iterator[JITCodeLibrary]:
    """These, and all that the fragments among them need, each once."""
    waiting, seen = list(libraries), set()
    while waiting:
        if (library := waiting.pop()) not in seen:
            seen.add(library)
            waiting += library._linking_libraries if isinstance(library, Fragment) else ()
            yield library


def _compiler_into(kind: type[JITCodeLibrary]) -> type[Compiler]:
    class Pipeline(Compiler):
        def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
            if library is None:
                library = kind(target.codegen(), kind.__name__)
                library.enable_object_caching()
            super().__init__(typing, target, library, *others)

        def define_pipelines(self) -> list:
            return [lean(passes, self.state.func_id.code) for passes in super().define_pipelines()]

        def compile_extra(self, function: Any) -> Any:
            with hurried():
                return super().compile_extra(function)

    return Pipeline


FORMULA_COMPILER, KERNEL_COMPILER = _compiler_into(Fragment), _compiler_into(Whole)

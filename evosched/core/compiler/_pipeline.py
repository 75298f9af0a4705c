"""numba's compiler, with the switches of records settled, and without the steps that only cost our kernels time."""

from typing import Any

from numba.core import codegen, compiler, compiler_machinery, ir, ir_utils, typed_passes, types, untyped_passes

from evosched.core.compiler._lowering import STAND_INS, Lower
from evosched.core.compiler._records import HandleType

_IDLE_PASSES = ("inline_closure_likes", "nopython_rewrites")


class Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        state = self.state
        if state.library is None:
            state.library = _KernelLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        passes.add_pass_after(_Simplify, untyped_passes.IRProcessing)
        passes.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, text) for step, text in passes.passes
        ]
        if not state.flags.nrt:  # such code has no closures and no array expressions to look for
            passes.passes = [one for one in passes.passes if one[0].name() not in _IDLE_PASSES]
        passes.finalize()
        return [passes]


class _KernelLibrary(codegen.JITCodeLibrary):
    """Should numba rename a step that this class or the next overrides, that step merely runs in full again."""

    def _optimize_functions(self, module: Any) -> None:
        """numba sets up an optimiser for each function that a module declares, though most have no body."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                manager, builder = self._codegen._function_pass_manager()
                manager.run(function, builder)


class PartLibrary(_KernelLibrary):
    """Code that is optimised as a whole, and turned into machine code, only inside the kernel that calls it."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _Simplify(compiler_machinery.FunctionPass):
    """Puts a constant for each switch, so that numba prunes the dead branch before it infers types.

    It also puts in our own `min`, `max` and `int`.
    """

    _name = "simplify"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        def definition(variable: Any) -> Any:
            return ir_utils.guard(ir_utils.get_definition, state.func_ir, variable)

        def type_of(value: Any) -> Any:
            if isinstance(value, ir.Arg):
                return state.args[value.index]
            if isinstance(value, ir.Expr) and value.op == "getattr":
                owner = type_of(definition(value.value))
                return owner.fields.get(value.attr) if isinstance(owner, HandleType) else None
            return None

        for block in state.func_ir.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                if isinstance(kind := type_of(assignment.value), types.BooleanLiteral):
                    assignment.value = ir.Const(kind.literal_value, assignment.loc)
            for call in block.find_exprs("call"):
                if isinstance(called := definition(call.func), ir.Global):
                    called.value = STAND_INS.get((id(called.value), len(call.args)), called.value)
        state.func_ir._definitions = ir_utils.build_definitions(state.func_ir.blocks)
        return True


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "shorter_lowering"
    lowering_class = Lower

"""Things that compiled code needs and numba does not offer."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _count_ones(_typing: Any, word: Any) -> Any:
    return word(word), lambda _context, builder, _signature, arguments: builder.ctpop(arguments[0])


def _borrow(_typing: Any, arrays: Any) -> Any:
    """A tuple's arrays without their reference counts, whose locks would make each call several times slower.

    Whoever passed them in from Python keeps them alive.
    """

    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        result = arguments[0]
        for place, kind in enumerate(arrays):
            if hasattr(kind, "ndim"):
                array = context.make_array(kind)(context, builder, builder.extract_value(result, place))
                array.meminfo = array.meminfo.type(None)
                result = builder.insert_value(result, array._getvalue(), place)
        return result

    return arrays(arrays), build


def _keep_branch(_typing: Any) -> Any:
    """No instruction, but it stops the compiler from turning the branch that it is in into arithmetic.

    The processor guesses a branch and goes on, where it would wait for the arithmetic.
    """

    def build(context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [])
        builder.call(builder.module.declare_intrinsic("llvm.sideeffect", fnty=kind), [])
        return context.get_dummy_value()

    return types.none(), build


ones: Any = intrinsic(_count_ones)
borrowed: Any = intrinsic(_borrow)
keep_branch: Any = intrinsic(_keep_branch)

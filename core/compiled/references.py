"""Lets kernels pass a `NamedTuple` of arrays by reference.

numba passes a tuple by value, as eight or more machine words for each array in it. For a model of
a hundred arrays that makes every call slow and compilation very slow. A reference is one pointer.
It reads like the tuple, and a nested tuple is read as another reference.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_getattr_generic, models, register_model


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return f"Reference{self.target.instance_class.__name__}", ()


def _field_type(reference: Reference, name: str) -> Any:
    field = reference.target[reference.target.fields.index(name)]
    return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@register_model(Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        pointee = manager.lookup(reference.target).get_value_type()
        super().__init__(manager, reference, pointee.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return _field_type(reference, name) if name in reference.target.fields else None


@lower_getattr_generic(Reference)
def _read_field(_context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
    if isinstance(_field_type(reference, name), Reference):
        return field
    return _load_constant(builder, field)


def _load_constant(builder: Any, pointer: Any) -> Any:
    """Load word by word, promising that none changes, so that loops need not read them again."""
    kind = pointer.type.pointee
    if not isinstance(kind, ir.Aggregate):
        word = builder.load(pointer)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    value = ir.Constant(kind, ir.Undefined)
    for i in range(len(kind.elements)):
        part = _load_constant(builder, cgutils.gep_inbounds(builder, pointer, 0, i))
        value = builder.insert_value(value, part, i)
    return value


@intrinsic
def _address_of(_typing: Any, target: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        pointer = cgutils.alloca_once_value(builder, arguments[0])
        # An empty instruction hides the pointer, so that no constant load moves above the store.
        hide = ir.FunctionType(pointer.type, [pointer.type])
        return builder.asm(hide, "", "=r,0,~{memory}", [pointer], side_effect=True)

    return Reference(target)(target), emit


# In a kernel: a reference to a named tuple, which lasts until that kernel returns.
by_reference: Any = _address_of

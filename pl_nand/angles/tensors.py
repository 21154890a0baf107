"""Users' angles and times, from any of PennyLane's interfaces."""

import pennylane as qp

from pl_nand.arguments import Tensor, real_array


def real_tensor(name: str, value: Tensor) -> Tensor:
    """Return ``value`` as finite floats, in its own interface and still differentiable."""
    if isinstance(value, list | tuple) and _holds_tensors(value):
        value = qp.math.stack([real_tensor(name, entry) for entry in value])
    if not _holds_tensors(value):
        array = real_array(name, value)
        return array if array.ndim else float(array)
    dtype = qp.math.get_dtype_name(value)
    if "complex" in dtype:
        raise ValueError(f"{name} must be real, got values of type {dtype}")
    if not qp.math.is_abstract(value):
        real_array(name, qp.math.toarray(qp.math.detach(value)))
    return value if "float" in dtype else value * 1.0


def real_scalar(name: str, value: Tensor) -> Tensor:
    """Return ``value`` as `real_tensor` does, and insist on one number."""
    tensor = real_tensor(name, value)
    if qp.math.ndim(tensor):
        raise ValueError(f"{name} must be one number, got shape {tuple(qp.math.shape(tensor))}")
    return tensor


def constant_like(array: Tensor, tensor: Tensor) -> Tensor:
    """Return a NumPy array in a form that combines with ``tensor`` and is not trainable."""
    if qp.math.get_interface(tensor) == "torch":
        return tensor.new_tensor(array)
    return array


def _holds_tensors(value: Tensor) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_holds_tensors, value))
    return hasattr(value, "shape") and qp.math.get_interface(value) != "numpy"

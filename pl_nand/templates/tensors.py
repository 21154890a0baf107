"""Users' angles and times, from any of PennyLane's interfaces."""

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor, real_array


def real_tensor(name: str, value: Tensor) -> Tensor:
    """Return ``value`` as finite floats, in its own interface and still differentiable."""
    if isinstance(value, list | tuple) and _holds_tensors(value):
        value = qp.math.stack(common_interface(*(real_tensor(name, entry) for entry in value)))
    if not _holds_tensors(value):
        array = real_array(name, value)
        return array if array.ndim else float(array)
    dtype = qp.math.get_dtype_name(value)
    if (numbers := readable(value)) is not None:
        real_array(name, numbers)
    elif "complex" in dtype:
        raise ValueError(f"{name} must be real, got values of type {dtype}")
    if "complex" in dtype:
        return qp.math.real(value)
    return value if "float" in dtype else value * 1.0


def real_times(value: Tensor) -> Tensor:
    """Return one time, or a row of them for a batch."""
    times = real_tensor("time", value)
    if len(shape := tuple(qp.math.shape(times))) > 1 or shape == (0,):
        raise ValueError(f"time must be one number or a row of them, got shape {shape}")
    return times


def readable(value: Tensor) -> Array | None:
    """Return the numbers in a tensor, or None while JAX or ``torch.func`` traces it."""
    if qp.math.is_abstract(value):
        return None
    try:
        return np.asarray(qp.math.toarray(qp.math.detach(value)))
    except RuntimeError:
        return None


def is_variable(value: Tensor) -> bool:
    """Whether a tensor is trainable or traced, so that its value must not decide any gates."""
    return readable(value) is None or bool(qp.math.requires_grad(value))


def scaled(shares: Array, time: Tensor) -> Tensor:
    """Return ``shares * time`` in the interface of ``time``, as a batch if there are several."""
    time = real_times(time)
    if qp.math.ndim(time):
        time = qp.math.reshape(time, (-1, *[1] * shares.ndim))
    return time * constant_like(shares, time)


def common_interface(*tensors: Tensor) -> list[Tensor]:
    """Return the tensors so that they combine: if one is Torch's, all are."""
    like = next((t for t in tensors if qp.math.get_interface(t) == "torch"), None)
    return [t if _holds_tensors(t) else constant_like(t, like) for t in tensors]


def constant_like(array: Tensor, tensor: Tensor) -> Tensor:
    """Return a NumPy array in a form that combines with ``tensor`` and is not trainable."""
    if qp.math.get_interface(tensor) == "torch":
        return tensor.new_tensor(array)
    return array


def _holds_tensors(value: Tensor) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_holds_tensors, value))
    return hasattr(value, "shape") and qp.math.get_interface(value) not in ("numpy", "pandas")

"""Frozen linear layers with 8-bit arithmetic, forward and backward, for x86 processors.

Each token's values get a scale of their own. A transformer has a few inputs that are always far
larger than the rest, and would use up that scale, so those stay in floating point (as in Dettmers
et al. 2022, LLM.int8).
"""

import os
from functools import cache
from typing import Any

import torch
from torch import Tensor, nn

_OUTLIERS = 14
# Without VNNI, the processor sums two products in 16 bits: 2 * 255 * 63 still fits.
_LARGEST_WEIGHT, _LARGEST_INPUT = 63, 255


class _Product:
    """Multiplies rows by the transpose of `weight`, whose `exact` columns are not rounded."""

    def __init__(self, weight: Tensor, bias: Tensor | None, exact: Tensor) -> None:
        rounded = weight.index_fill(1, exact, 0)
        self._scales = rounded.abs().amax(1).clamp(min=1e-12) / _LARGEST_WEIGHT
        rounded.div_(self._scales[:, None]).round_()
        self._packed = torch.ops.onednn.qlinear_prepack(rounded.to(torch.int8), None)
        self._zeros = torch.zeros(len(weight), dtype=torch.int64)
        self._exact = exact
        # What multiplies the exact columns, a row's least value, and 1.
        sums = rounded.sum(1) * self._scales
        bias = torch.zeros(len(weight)) if bias is None else bias
        self._rest = torch.cat([weight[:, exact].T, sums[None], bias[None]])

    def __call__(self, values: Tensor) -> Tensor:
        rows = values.reshape(-1, values.shape[-1])
        exact, rows = rows[:, self._exact], rows.index_fill(1, self._exact, 0)
        least = rows.amin(1, keepdim=True)
        step = (rows.amax(1, keepdim=True) - least).clamp_(min=1e-20) / _LARGEST_INPUT
        # The half makes the cast round. It is quicker by way of 32 bits.
        rounded = rows.sub_(least - step / 2).mul_(1 / step).to(torch.int32).to(torch.uint8)
        found = torch.ops.onednn.qlinear_pointwise(
            rounded, 1.0, 0, self._packed, self._scales, self._zeros, None,
            1.0, 0, torch.float32, "none", [], "",
        )  # fmt: skip
        found.mul_(step).addmm_(torch.cat([exact, least, torch.ones_like(least)], 1), self._rest)
        return found.reshape(*values.shape[:-1], -1)


class _Frozen(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, values: Tensor, layer: "Int8Linear") -> Tensor:
        context.layer = layer
        return layer.product(values)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None]:
        return context.layer.transposed(gradient), None


class Int8Linear(nn.Module):
    """`peaks` has the largest value that each input took on a sample."""

    def __init__(self, linear: nn.Linear, peaks: Tensor, has_gradient: bool) -> None:
        super().__init__()
        weight = linear.weight.detach()
        exact = peaks.topk(min(_OUTLIERS, len(peaks) // 8)).indices
        self.product = _Product(weight, linear.bias, exact)
        if has_gradient:
            self.transposed = _Product(weight.T.contiguous(), None, exact[:0])

    def forward(self, values: Tensor) -> Tensor:
        return _Frozen.apply(values, self)


def is_available() -> bool:
    return not os.environ.get("GRAMMAR_PARSERS_PORTABLE") and _is_right()


@cache
def _is_right() -> bool:
    """PyTorch does not document these operators, and has them only in some builds."""
    if torch.backends.cpu.get_cpu_capability() not in ("AVX2", "AVX512"):
        return False
    weight = torch.linspace(-1, 1, 512).reshape(16, 32)
    try:
        found = _Product(weight, None, torch.tensor([0]))(weight)
    except (AttributeError, RuntimeError, TypeError):
        return False
    return torch.allclose(found, weight @ weight.T, atol=0.2)

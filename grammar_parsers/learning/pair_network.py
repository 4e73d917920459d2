"""A small network that scores pairs of posts, with its gradient. Its state is a dict of arrays.

Each post is encoded once, from its words and features. A pair's first layer adds the encodings of
the posts that play a role in it to its own features, and to a product of the first two encodings.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import TypeVar

import numpy as np
import scipy
from numpy.typing import NDArray

from grammar_parsers._ext.network import Network

Example = TypeVar("Example")
Floats = NDArray[np.float32]
Weights = dict[str, Floats]
# The mean and the scale of each feature, for the layers that read those of posts and of pairs.
Scaling = dict[str, tuple[Floats, Floats]]
WORD_SIZE, POST_SIZE, PRODUCT_SIZE, FIRST_SIZE, SECOND_SIZE = 32, 96, 16, 128, 64
ROLES = 3
# Far above any trained weight, and low enough that no sum of products overflows float32.
WEIGHT_RANGE = -1e3, 1e3


@dataclass(frozen=True, slots=True)
class Inputs:
    """`roles` has a row for each role, which gives each pair's post in that role, or -1."""

    words: scipy.sparse.csr_matrix
    posts: Floats
    pairs: Floats
    roles: NDArray[np.integer]

    @classmethod
    def batch(cls, parts: Sequence[Inputs], scaling: Scaling | None = None) -> Inputs:
        """A copy of all the parts as one, with (features - mean) * scale in place of features."""
        posts = np.concatenate([part.posts for part in parts])
        pairs = np.concatenate([part.pairs for part in parts], dtype=np.float32)
        for layer, (mean, scale) in (scaling or {}).items():
            features = posts if layer == "post" else pairs
            features -= mean
            features *= scale
        starts = accumulate((len(part.posts) for part in parts), initial=0)
        roles = [np.where(part.roles < 0, -1, part.roles + next(starts)) for part in parts]
        words = scipy.sparse.vstack([part.words for part in parts], "csr")
        return cls(words, posts, pairs, np.concatenate(roles, axis=1))


def weight_shapes(
    words: int,
    post_features: int,
    pair_features: int,
    outputs: int,
    post_size: int = POST_SIZE,
    roles: int = ROLES,
    is_wide: bool = False,
) -> dict[str, tuple[int, ...]]:
    word, first, second = (size * (1 + is_wide) for size in (WORD_SIZE, FIRST_SIZE, SECOND_SIZE))
    return {
        "words": (words, word),
        "post": (post_features + word, post_size),
        "post_bias": (post_size,),
        "roles": (roles, post_size, first),
        "factors": (2, post_size, PRODUCT_SIZE),
        "product": (PRODUCT_SIZE, first),
        "first": (pair_features, first),
        "first_bias": (first,),
        "second": (first, second),
        "second_bias": (second,),
        "output": (second, outputs),
        "output_bias": (outputs,),
    }


def initial_weights(shapes: dict[str, tuple[int, ...]], rng: np.random.Generator) -> Weights:
    scales = {"words": 0.05, "output": 0.01, "roles": 0.05, "product": 0.05}
    return {
        name: np.zeros(shape, np.float32)
        if name.endswith("bias")
        else rng.standard_normal(shape, np.float32)
        * np.float32(scales.get(name, shape[-2] ** -0.5))
        for name, shape in shapes.items()
    }


def shuffled_batches(
    examples: Sequence[Example],
    size_of: Callable[[Example], int],
    size: int,
    rng: np.random.Generator,
    least: int = 0,
) -> Iterator[list[Example]]:
    """One epoch. Each batch but the last is filled until it reaches `size`. An example smaller than
    `least` is left out."""
    batch, filled = [], 0
    for at in rng.permutation(len(examples)):
        if (own := size_of(examples[at])) >= least:
            batch.append(examples[at])
            filled += own
        if filled >= size:
            yield batch
            batch, filled = [], 0
    if batch:
        yield batch


def absorb_scaling(weights: Weights, scaling: Scaling) -> None:
    """Make layers that were trained on scaled features take the features as they are."""
    for layer, (mean, scale) in scaling.items():
        rows = weights[layer][: len(mean)]
        rows *= scale[:, None]
        weights[f"{layer}_bias"] -= mean @ rows


def release_scaling(weights: Weights, scaling: Scaling) -> None:
    """The inverse of `absorb_scaling`."""
    for layer, (mean, scale) in scaling.items():
        rows = weights[layer][: len(mean)]
        weights[f"{layer}_bias"] += mean @ rows
        rows /= scale[:, None]


def compiled(weights: Weights) -> Network:
    """The kernel that gives the outputs of `forward`, with this processor's widest vectors."""
    return Network(weights, 4 if os.environ.get("GRAMMAR_PARSERS_PORTABLE") else 16)


def forward(
    weights: Weights, inputs: Inputs, kept: Floats | None = None
) -> tuple[Floats, Callable[[Floats], Weights]]:
    """The outputs, and the function that takes their gradient to that of the weights.

    `kept` is a dropout mask for the posts' encodings.
    """
    described = np.concatenate([inputs.posts, inputs.words @ weights["words"]], axis=1)
    encoded = np.zeros((len(described) + 1, len(weights["post_bias"])), described.dtype)
    encoded[:-1] = np.maximum(described @ weights["post"] + weights["post_bias"], 0)
    if kept is not None:
        encoded[:-1] *= kept
    left, right = ((encoded @ weights["factors"][k])[inputs.roles[k]] for k in (0, 1))
    product = left * right
    first = inputs.pairs @ weights["first"]
    first += product @ weights["product"]
    by_role = encoded @ weights["roles"]
    by_role[0] += weights["first_bias"]
    for projected, posts in zip(by_role, inputs.roles, strict=True):
        first += projected.take(posts, axis=0)
    np.maximum(first, 0, out=first)
    second = first @ weights["second"]
    second += weights["second_bias"]
    np.maximum(second, 0, out=second)
    outputs = second @ weights["output"]
    outputs += weights["output_bias"]

    def backward(to_outputs: Floats) -> Weights:
        to_second = to_outputs @ weights["output"].T
        to_second *= second > 0
        to_first = to_second @ weights["second"].T
        to_first *= first > 0
        to_product = to_first @ weights["product"].T
        ones, columns = np.ones(len(first), first.dtype), np.arange(len(first) + 1)
        gathers = [
            scipy.sparse.csc_matrix(
                (ones, posts % len(encoded), columns), (len(encoded), len(first))
            )
            for posts in inputs.roles
        ]
        to_roles = np.stack([gather @ to_first for gather in gathers])
        to_factors = np.stack([gathers[0] @ (to_product * right), gathers[1] @ (to_product * left)])
        to_encoded = (to_roles @ weights["roles"].transpose(0, 2, 1)).sum(axis=0)
        to_encoded += (to_factors @ weights["factors"].transpose(0, 2, 1)).sum(axis=0)
        to_post = (to_encoded * (encoded > 0))[:-1] * (1 if kept is None else kept)
        return {
            "words": inputs.words.T @ (to_post @ weights["post"][inputs.posts.shape[1] :].T),
            "post": described.T @ to_post,
            "post_bias": to_post.sum(axis=0),
            "roles": encoded.T @ to_roles,
            "factors": encoded.T @ to_factors,
            "product": product.T @ to_first,
            "first": inputs.pairs.T @ to_first,
            "first_bias": to_roles[0].sum(axis=0),
            "second": first.T @ to_second,
            "second_bias": ones @ to_second,
            "output": second.T @ to_outputs,
            "output_bias": ones @ to_outputs,
        }

    return outputs, backward

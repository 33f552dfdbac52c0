"""The best basis of a matroid whose circuits are all small, by pruning random samples.

This is Algorithm 1 of Banihashem, HajiAghayi, JafariRaviz and Mittal, "Matroid Algorithms Under
Size-Sensitive Independence Oracles".
"""

import math

import numpy as np

from matroid_client.algorithms.asking import Asking, Random, ask, first_dependent, together
from matroid_client.algorithms.basis.state import BasisState, Setting
from matroid_client.oracle.batch import Ints

# Caps on the samples that run side by side, which keep a request within a few megabytes.
MOST_SAMPLES = 4096
MOST_SAMPLED_ELEMENTS = 1 << 20
# A sample draws this many more gaps than it expects to need, so that one draw usually serves.
SPARE_DRAWS = 16


def bounded_circumference(state: BasisState, setting: Setting) -> Asking[None]:
    """Prune n ln n random samples, each holding an element with probability n^(-1/c), then all.

    Only the last element of a circuit is ever dropped, so the answer is right for any c. If no
    circuit has more than c elements, the expected bill is O(n^(2 - 1/c) log n).
    """
    size, circumference, random = len(state.order), setting.circumference, setting.random
    assert circumference
    if not state.remaining:
        return
    rate = size ** (-1 / circumference)
    samples = math.ceil(size * math.log(size))
    # With this many samples at once an element is in about one, so few are dropped twice.
    width = math.ceil(1 / rate)
    while samples and len(candidates := state.undecided):
        most = min(MOST_SAMPLES, math.ceil(MOST_SAMPLED_ELEMENTS / (rate * len(candidates))))
        width = min(width, most, samples)
        before = state.rejections
        yield from together(_prune(state, _sample(candidates, rate, random)) for _ in range(width))
        samples -= width
        if state.rejections == before:
            width *= 2
    yield from _prune(state, np.concatenate((state.basis, state.undecided)), known=state.rank)
    state.accept(state.undecided)


def _sample(elements: Ints, rate: float, random: Random) -> Ints:
    """Keep each element with probability `rate`, in time proportional to the number kept."""
    stride = int(rate * len(elements)) + SPARE_DRAWS
    kept = random.geometric(rate, stride).cumsum() - 1
    while kept[-1] < len(elements):
        kept = np.concatenate((kept, kept[-1] + random.geometric(rate, stride).cumsum()))
    sample: Ints = elements[kept[kept < len(elements)]]
    return sample


def _prune(state: BasisState, sample: Ints, known: int = 0) -> Asking[None]:
    """Drop the last element of the shortest dependent prefix until `sample` is independent.

    Its first `known` elements are known to be independent.
    """

    def prefix_is_independent(length: int) -> Asking[bool]:
        return ask(sample[:length])

    while known < len(sample) and not (yield from ask(sample)):
        known = (yield from first_dependent(prefix_is_independent, known, len(sample))) - 1
        state.reject(sample[known : known + 1])
        sample = np.delete(sample, known)

"""A few networks with weights. Duals fitted to one network make all others look cheap, so they are fitted to a mix."""

from typing import Self

import numpy as np

from odmts.plan.tuning import Mixing
from odmts.support.arrays import Bools, Floats

# A spread of costs under this share of them is rounding. The second term keeps a ratio finite where all cost 0.
_ROUNDING, _NEAR_ZERO = 1e-12, 1e-300


class NetworkMix:
    """Weight flows to the networks that are cheapest at the current duals, until they all cost the same."""

    def __init__(self, networks: list[Bools], tuning: Mixing, weights: Floats | None = None) -> None:
        self.networks, self._tuning = networks, tuning
        self.weights = np.ones(len(networks)) if weights is None else weights
        self.weights /= self.weights.sum()
        self._pace = np.full(len(networks), tuning.first_pace)
        self._last_lead = np.zeros(len(networks))

    @classmethod
    def of(cls, networks: list[Bools], tuning: Mixing, weights: list[float]) -> Self:
        """A mix of networks that may repeat."""
        distinct, place = np.unique(np.array(networks), axis=0, return_inverse=True)
        return cls(
            list(distinct),
            tuning,
            np.bincount(place.ravel(), np.fmax(np.fmin(weights, 1), tuning.least_weight)).astype(float),
        )

    @property
    def heaviest(self) -> Bools:
        return self.networks[int(self.weights.argmax())]

    def add(self, network: Bools) -> None:
        """Take in a network, in place of those that have lost their weight."""
        if any((network == known).all() for known in self.networks):
            return
        tuning = self._tuning
        kept = np.argsort(-self.weights, kind="stable")[: tuning.most_networks - 1]
        kept = kept[self.weights[kept] > tuning.dropped_weight]
        self.networks = [*(self.networks[index] for index in kept), network]
        self.weights = np.append(self.weights[kept], min(tuning.newcomer_weight, 1 / len(kept)))
        self.weights /= self.weights.sum()
        self._pace = np.append(np.maximum(self._pace[kept], tuning.revived_pace), tuning.first_pace)
        self._last_lead = np.append(self._last_lead[kept], 0)

    def reweigh(self, costs: Floats) -> None:
        """Step each weight's logarithm by its own pace, which grows while the direction holds and shrinks when not."""
        lead, tuning = self.weights @ costs - costs, self._tuning
        factors = np.where(lead * self._last_lead < 0, tuning.slowing, tuning.speeding)
        self._pace = np.clip(self._pace * factors, tuning.least_pace, tuning.most_pace)
        self._last_lead = lead
        spread = self.weights @ np.abs(lead) + _ROUNDING * abs(costs[0]) + _NEAR_ZERO
        self.weights[:] = np.maximum(self.weights * np.exp(self._pace * np.tanh(lead / spread)), tuning.least_weight)
        self.weights /= self.weights.sum()

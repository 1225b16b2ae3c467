"""A few networks with weights. Prices fitted to one network flatter all the others, so they are fitted to a mix."""

from typing import Self

import numpy as np

from odmts.support.arrays import Bools, Floats

_MOST_NETWORKS = 12
_NEWCOMER_WEIGHT, _LEAST_WEIGHT = 0.1, 0.002


class NetworkMix:
    """Weight flows to the networks that are cheapest at the current prices, until they all cost the same."""

    def __init__(self, networks: list[Bools], weights: Floats | None = None) -> None:
        self.networks = networks
        self.weights = np.ones(len(networks)) if weights is None else weights
        self.weights /= self.weights.sum()
        self._pace = np.full(len(networks), 0.3)
        self._last_lead = np.zeros(len(networks))

    @classmethod
    def of(cls, networks: list[Bools], weights: list[float]) -> Self:
        """A mix of networks that may repeat."""
        distinct, place = np.unique(np.array(networks), axis=0, return_inverse=True)
        return cls(
            list(distinct), np.bincount(place.ravel(), np.fmax(np.fmin(weights, 1), _LEAST_WEIGHT)).astype(float)
        )

    @property
    def heaviest(self) -> Bools:
        return self.networks[int(self.weights.argmax())]

    def add(self, network: Bools) -> None:
        """Take in a network, in place of those that have lost their weight."""
        if any((network == known).all() for known in self.networks):
            return
        kept = np.argsort(-self.weights, kind="stable")[: _MOST_NETWORKS - 1]
        kept = kept[self.weights[kept] > 2 * _LEAST_WEIGHT]
        self.networks = [*(self.networks[index] for index in kept), network]
        self.weights = np.append(self.weights[kept], min(_NEWCOMER_WEIGHT, 1 / len(kept)))
        self.weights /= self.weights.sum()
        self._pace = np.append(np.maximum(self._pace[kept], 0.1), 0.3)
        self._last_lead = np.append(self._last_lead[kept], 0)

    def reweigh(self, costs: Floats) -> None:
        """Step each weight's logarithm by its own pace, which grows while the direction holds and halves when not."""
        lead = self.weights @ costs - costs
        self._pace = np.clip(self._pace * np.where(lead * self._last_lead < 0, 0.5, 1.2), 0.01, 0.5)
        self._last_lead = lead
        spread = self.weights @ np.abs(lead) + 1e-12 * abs(costs[0]) + 1e-300
        self.weights[:] = np.maximum(self.weights * np.exp(self._pace * np.tanh(lead / spread)), _LEAST_WEIGHT)
        self.weights /= self.weights.sum()

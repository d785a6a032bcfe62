"""How much of an output's variance each input explains alone: first-order indexes (Sobol 1993), from plain draws."""

from functools import cached_property

import numpy as np

from bbn_sr.numerics.arrays import Array

_FEATURES = 3
_RIDGE = 1e-9  # for an input that varies little, the features are almost the same
_KEPT_NUMBERS = 10**7  # of the first draws, from which the errors are estimated


class Attribution:
    """Regresses each output on each positive input x, chunk by chunk. Add all chunks before asking for shares.

    A posterior is a ratio of two linear functions of one entry, so the features are x and two curves x / (x + k).
    The fit on one half of the draws is multiplied by the fit on the other. A squared fit would credit every input with
    some variance, and an idle one with much of it where a few draws hold it all.
    """

    def __init__(self, means: Array, sds: Array, outputs: int) -> None:
        self._means, self._sds = np.maximum(means, 1e-300)[:, None], np.maximum(sds, 1e-300)[:, None]
        self._counts = np.zeros(2)
        self._gram = np.zeros((len(means), _FEATURES, _FEATURES))
        self._sums = np.zeros((2, _FEATURES, len(means), outputs + 1))  # of features times outputs, and times 1
        self._totals = np.zeros((2, outputs))
        self._kept: list[tuple[Array, Array]] = []

    def _features(self, inputs: Array, which: Array | slice = slice(None)) -> Array:
        features = np.empty((_FEATURES, *inputs.shape))
        np.subtract(inputs, self._means[which], out=features[0])
        features[0] /= self._sds[which]
        relative = inputs / self._means[which]
        for feature, k in zip(features[1:], (1.0, 0.1), strict=True):  # x / (x + k) less its value at the mean, scaled
            np.divide(features[0], np.add(relative, k, out=feature), out=feature)
        return features

    def add(self, inputs: Array, outputs: Array) -> None:
        """Both have a column for each draw."""
        if not (size := inputs.shape[1]):
            return
        if self._counts.sum() < max(100, _KEPT_NUMBERS / len(inputs)):
            self._kept.append((inputs, outputs))
        features = self._features(inputs)
        for i in range(_FEATURES):
            for j in range(i + 1):
                self._gram[:, i, j] += np.vecdot(features[i], features[j])
                self._gram[:, j, i] = self._gram[:, i, j]
        centred = np.vstack([outputs - self._kept[0][1].mean(axis=1, keepdims=True), np.ones(size)])
        middle = (size + (self._counts[0] <= self._counts[1])) // 2
        for half, part in enumerate((slice(middle), slice(middle, None))):
            products = features.reshape(-1, size)[:, part] @ centred[:, part].T
            self._sums[half] += products.reshape(self._sums.shape[1:])
            self._totals[half] += centred[:-1, part].sum(axis=1)
            self._counts[half] += len(range(size)[part])

    @cached_property
    def _fits(self) -> tuple[Array, Array]:
        """The covariances of features and outputs, and the coefficients: half by input by feature by output."""
        averages = self._sums.transpose(0, 2, 1, 3) / self._counts[:, None, None, None]
        output_means = self._totals / self._counts[:, None]
        covariances = averages[..., :-1] - averages[..., -1:] * output_means[:, None, None]
        means = self._sums[..., -1].sum(axis=0).T / self._counts.sum()
        gram = self._gram / self._counts.sum() - means[:, :, None] * means[:, None, :]
        gram += (_RIDGE * np.abs(gram) + 1e-30) * np.eye(_FEATURES)
        return covariances, np.linalg.solve(gram, covariances)

    def leading(self, outputs: Array, variance: float, most: int) -> list[tuple[int, float, float]]:
        """The inputs that explain most of these outputs' summed `variance`, with their shares and standard errors."""
        covariances, coefficients = (array[..., outputs] for array in self._fits)
        shares = (covariances[0] * coefficients[1]).sum(axis=(1, 2)) / variance
        top = np.argsort(-shares, kind="stable")[:most]
        shares = np.clip(shares[top], 0, 1)
        features = self._features(np.hstack([x[top] for x, _ in self._kept]), top).transpose(1, 0, 2)
        y = np.hstack([y[outputs] for _, y in self._kept])
        y -= y.mean(axis=1, keepdims=True)
        fitted = coefficients[:, top].mean(axis=0).transpose(0, 2, 1) @ features
        fitted -= fitted.mean(axis=2, keepdims=True)
        # The delta method: what each draw adds to the explained variance, less its part in the whole.
        influence = (fitted * (2 * y - fitted)).sum(axis=1) - shares[:, None] * np.square(y).sum(axis=0)
        errors = (influence / variance).std(axis=1) / np.sqrt(self._counts.sum())
        return list(zip(top.tolist(), shares.tolist(), errors.tolist(), strict=True))

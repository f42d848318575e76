import numpy as np


class MyMethod:
    def __init__(self, n_components):
        self.n_components = n_components

    def fit_transform(self, views):
        return np.array([view[:, : self.n_components] for view in views])

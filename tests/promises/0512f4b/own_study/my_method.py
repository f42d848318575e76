import numpy as np
from scipy.linalg import orthogonal_procrustes
from sklearn.manifold import ClassicalMDS


class RotatedScaling:
    def __init__(self, n_components):
        self.n_components = n_components

    def fit_transform(self, views):
        scaling = ClassicalMDS(self.n_components, metric="precomputed")
        clouds = [scaling.fit_transform(view) for view in views]
        rotations = [orthogonal_procrustes(cloud, clouds[0])[0] for cloud in clouds]
        return np.array(clouds) @ np.array(rotations)

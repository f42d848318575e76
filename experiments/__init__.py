"""The experiment workflow: Hydra configs in; results, MLflow runs and a report out."""

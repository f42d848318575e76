"""Find or make a study's MLflow experiment, and leave other people's alone."""

import re

from mlflow import MlflowClient
from mlflow.entities import Experiment, ViewType
from mlflow.exceptions import MlflowException

from .store import Store, brief

_STUDY = "jofc.study"
"""Marks an experiment as ours. It holds the name that we gave it, since people rename them."""


def experiment_of(study: str, client: MlflowClient, store: Store) -> Experiment:
    """It may be a deleted one. Raises ValueError if it cannot be made."""
    name = store.prefix + study
    if found := _find(name, client):
        return found
    tags = {"mlflow.experimentKind": "custom_model_development", _STUDY: name}
    try:
        number = client.create_experiment(name, store.artifact_location(name), tags)
    except MlflowException as error:
        if found := _find(name, client):  # A colleague made it meanwhile.
            return found
        if client.get_experiment_by_name(name):
            raise ValueError(
                f"someone else has an experiment named {name}, and it is left alone. Put something "
                "before the names of yours, as with tracking.experiment_prefix=jofc-"
            ) from None
        raise ValueError(
            f"the experiment {name} cannot be made ({brief(error.message)}). If names must be "
            "paths, as on Databricks, set tracking.experiment_prefix=/Users/YOU/"
        ) from None
    return client.get_experiment(number)


def _find(name: str, client: MlflowClient) -> Experiment | None:
    every = client.search_experiments(ViewType.ALL, max_results=50_000)
    if ours := [one for one in every if one.tags.get(_STUDY) == name]:
        return min(ours, key=lambda one: one.lifecycle_stage != "active")
    # The first release set no tag, so its experiments are known by their runs.
    untagged = {one.experiment_id: one for one in every if _STUDY not in one.tags}
    if not untagged or not re.fullmatch(r"[\w.-]+", name):
        return None
    search = f"params.`study.name` = '{name}' AND tags.`jofc.format_version` = '1'"
    for run in client.search_runs([*untagged], search, ViewType.ALL, max_results=1):
        found = untagged[run.info.experiment_id]
        if found.lifecycle_stage == "active":
            client.set_experiment_tag(found.experiment_id, _STUDY, name)
        return found
    return None

# snakemake --cores all                                    the default suite
# snakemake --cores all comparison                         one study; --list-target-rules lists them
# snakemake --cores all --config overrides="suite=paper"   with Hydra overrides
#
# The config's studies say which tasks there are and what each reads. A task is one job, and the
# name of its folder ends in a digest of its arguments, its inputs and its code. So a folder that
# exists is current, and runs that need the same fit share it.
from snakemake.utils import min_version

from jofc_experiments.workflow.execution import RULES, Execution

min_version("9.27")

execution = Execution.of_snakefile(config, workflow)


pathvars:
    results=execution.results,


wildcard_constraints:
    task="[^/]+",


rule all:
    """Every run and sweep of the config, their copies in MLflow, and the report."""
    input:
        execution.targets,
    localrule: True


# These rules look alike because the choice is made earlier: a study that is named on the command
# line takes the place of the whole suite in the plan, and so in `execution.targets`.
for study, question in execution.studies.items():

    rule:
        name:
            study
        input:
            execution.targets,
        localrule: True

    execution.snakemake.describe(study, question)


include: RULES / "tasks.smk"
include: RULES / "publish.smk"


onstart:
    execution.start()


onsuccess:
    execution.finish()


onerror:
    execution.finish(failed=True)

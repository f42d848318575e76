# snakemake --cores all                                    the default suite
# snakemake --cores all --config overrides="suite=paper"   with Hydra overrides
#
# The config's studies say which tasks there are and what each reads. A task is one job, and its
# name ends in a digest of its arguments, so points that need the same fit share it.
from snakemake.utils import min_version

from jofc_experiments.workflow.analysis import RULES, Analysis

min_version("9.27")

analysis = Analysis(config, is_local=lambda: workflow.local_exec)


pathvars:
    results=analysis.results,


wildcard_constraints:
    task="[^/]+",


rule all:
    """Every point and sweep of the config, the report, and the runs in MLflow."""
    input:
        analysis.targets,
    localrule: True


include: RULES / "data.smk"
include: RULES / "fit.smk"
include: RULES / "publish.smk"


onstart:
    analysis.start()


onsuccess:
    analysis.finish()


onerror:
    analysis.finish(failed=True)

# snakemake --cores all                                    the default suite
# snakemake --cores all --config overrides="suite=paper"   with Hydra overrides
from snakemake.utils import min_version

from jofc_experiments.workflow.driver import WORKER, Driver

min_version("9.27")

driver = Driver(workflow, config)


rule all:
    input:
        driver.targets,
    localrule: True


include: driver.rules("compute")
include: driver.rules("publish")


onerror:
    driver.finish_what_can_be()

# download → generate → split → fit, time → score → summarise
# Each job fills one folder. The rules inherit their common lines, and say only how they differ.


rule task:
    """What the rules below have in common. No job uses this rule itself."""
    input:
        execution.inputs,
    output:
        folder=directory("<results>/<shelf>/{task}"),
        result="<results>/<shelf>/{task}/result.json",
    log:
        "<results>/logs/<step>/{task}.log",
    pathvars:
        shelf="tasks",
        step="task",
    run:
        execution.execute(wildcards, threads)


use rule task as download with:
    """Fetch a public file, unless `data_dir` has it, and check its digest."""
    pathvars:
        shelf="downloads",
        step="download",


use rule task as generate with:
    """Simulate a data set, or build its views from downloads or from the user's files."""
    pathvars:
        shelf="data",
        step="generate",
    group:
        execution.group
    threads: lambda wildcards: execution.job(wildcards).threads
    resources:
        mem_mb=lambda wildcards: execution.job(wildcards).mem_mb,
        runtime=lambda wildcards: execution.job(wildcards).minutes,


use rule generate as run with:
    """Do a step of a study that no other rule describes."""
    pathvars:
        shelf="runs",
        step="run",


# These three share the shelf of `run`, so the first word of a folder's name tells them apart.
ruleorder: split > fit > score > run


use rule run as split with:
    """Draw one replicate from a data set, and hold some of its objects out."""
    pathvars:
        shelf="runs",
        step="split",
    wildcard_constraints:
        task="split-[^/]+",


use rule run as fit with:
    """Fit one method to one replicate."""
    pathvars:
        shelf="runs",
        step="fit",
    wildcard_constraints:
        task="fit-[^/]+",


use rule run as score with:
    """Judge one fit."""
    pathvars:
        shelf="runs",
        step="score",
    wildcard_constraints:
        task="score-[^/]+",


use rule run as time with:
    """Time a fit in a new process, while no other job runs on its machine."""
    pathvars:
        shelf="timings",
        step="time",
    threads: execution.timing_threads
    resources:
        mem_mb=lambda wildcards: execution.job(wildcards).mem_mb,
        runtime=lambda wildcards: execution.job(wildcards).minutes,
        # Here, since --set-resources would replace a profile's value.
        slurm_extra="--exclusive" if execution.plan.settings.exclusive_timing else "",


use rule run as summarise with:
    """Turn the fits of one run into its metrics, tables and figures."""
    output:
        folder=report(
            directory("<results>/studies/{task}"),
            patterns=["{figure}.png"],
            category=execution.study,
            subcategory=execution.title,
            labels={"figure": "{figure}"},
        ),
        result="<results>/studies/{task}/result.json",
    pathvars:
        step="summarise",
    # Finish a run as soon as it can be, so that it is logged while the others are made.
    priority: 1


# A cluster's nodes may have no network.
localrules:
    download,

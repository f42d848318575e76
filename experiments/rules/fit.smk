rule run:
    """Fit one method to one data set, or score a fit."""
    input:
        data_and_fits=analysis.needs,
        own=analysis.users_files,
        outdated=analysis.outdated,
    output:
        folder=directory("<results>/runs/{task}"),
        result="<results>/runs/{task}/result.json",
    params:
        fingerprint=analysis.fingerprint,
    log:
        "<results>/logs/run/{task}.log",
    benchmark:
        "<results>/benchmarks/run/{task}.tsv"
    group:
        analysis.group
    threads: analysis.threads
    resources:
        mem_mb=analysis.mem_mb,
        runtime=analysis.minutes,
    run:
        analysis.execute(wildcards.task, threads)


rule time:
    """Time a fit in a new process, while no other job runs on its machine."""
    input:
        data_and_fits=analysis.needs,
        own=analysis.users_files,
        outdated=analysis.outdated,
    output:
        folder=directory("<results>/timings/{task}"),
        result="<results>/timings/{task}/result.json",
    params:
        fingerprint=analysis.fingerprint,
    log:
        "<results>/logs/time/{task}.log",
    benchmark:
        "<results>/benchmarks/time/{task}.tsv"
    threads:
        lambda wildcards: (
            workflow.cores
            if analysis.exclusive_timing and analysis.is_local()
            else analysis.threads(wildcards)
        )
    resources:
        mem_mb=analysis.mem_mb,
        runtime=analysis.minutes,
        # Here, since --set-resources would replace a profile's value.
        slurm_extra="--exclusive" if analysis.exclusive_timing else "",
    run:
        analysis.execute(wildcards.task, threads)


rule summarise:
    """Turn the fits of one point into its metrics, tables and figures."""
    input:
        fits=analysis.needs,
        own=analysis.users_files,
        outdated=analysis.outdated,
    output:
        folder=report(
            directory("<results>/studies/{task}"),
            patterns=["{figure}.png"],
            category=analysis.study,
            subcategory=analysis.title,
            labels={"figure": "{figure}"},
        ),
        result="<results>/studies/{task}/result.json",
    params:
        fingerprint=analysis.fingerprint,
    log:
        "<results>/logs/summarise/{task}.log",
    group:
        analysis.group
    threads: analysis.threads
    resources:
        mem_mb=analysis.mem_mb,
        runtime=analysis.minutes,
    run:
        analysis.execute(wildcards.task, threads)

rule download:
    """Fetch a public file, unless `data_dir` has it, and check its digest."""
    input:
        outdated=analysis.outdated,
    output:
        folder=directory("<results>/downloads/{task}"),
        result="<results>/downloads/{task}/result.json",
    params:
        fingerprint=analysis.fingerprint,
    log:
        "<results>/logs/download/{task}.log",
    # A cluster's nodes may have no network.
    localrule: True
    run:
        analysis.execute(wildcards.task, threads)


rule generate:
    """Simulate a data set, or build its views from downloads or from the user's files."""
    input:
        downloads=analysis.needs,
        own=analysis.users_files,
        outdated=analysis.outdated,
    output:
        folder=directory("<results>/data/{task}"),
        result="<results>/data/{task}/result.json",
    params:
        fingerprint=analysis.fingerprint,
    log:
        "<results>/logs/generate/{task}.log",
    group:
        analysis.group
    threads: analysis.threads
    resources:
        mem_mb=analysis.mem_mb,
        runtime=analysis.minutes,
    run:
        analysis.execute(wildcards.task, threads)

# summarise → sweep → track → report
# These jobs read finished runs, and run on the machine that started the command.


rule sweep:
    """Compare the runs of a sweep in one table and one figure."""
    input:
        execution.inputs,
    output:
        folder=report(
            directory("<results>/sweeps/{task}"),
            patterns=["{figure}.png"],
            category=execution.study,
            subcategory=execution.title,
            labels={"figure": "{figure}"},
        ),
        result="<results>/sweeps/{task}/result.json",
        table="<results>/sweeps/{task}/sweep.csv",
    log:
        "<results>/logs/sweep/{task}.log",
    localrule: True
    run:
        execution.execute(wildcards, threads)


# MLflow's store holds people's notes, so it is not an output: Snakemake would delete it.
rule track:
    """Copy the results to MLflow."""
    input:
        lambda _: execution.inputs("track"),
    output:
        "<results>/tracking.json",
    log:
        "<results>/logs/track/track.log",
    localrule: True
    run:
        execution.execute("track", threads)


rule report:
    """Write the index of all that the results folder holds, and a page for each part."""
    input:
        lambda _: execution.inputs("report"),
        links_to_mlflow=execution.tracking,
    output:
        index="<results>/report.html",
        pages=directory("<results>/report"),
        claims="<results>/claims.csv",
    log:
        "<results>/logs/report/report.log",
    localrule: True
    run:
        execution.execute("report", threads)

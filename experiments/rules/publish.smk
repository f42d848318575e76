rule sweep:
    """Compare the points of a sweep in one table and one figure."""
    input:
        points=analysis.needs,
        outdated=analysis.outdated,
    output:
        folder=report(
            directory("<results>/sweeps/{task}"),
            patterns=["{figure}.png"],
            category=analysis.study,
            subcategory=analysis.title,
            labels={"figure": "{figure}"},
        ),
        result="<results>/sweeps/{task}/result.json",
        table="<results>/sweeps/{task}/sweep.csv",
    params:
        fingerprint=analysis.fingerprint,
    log:
        "<results>/logs/sweep/{task}.log",
    localrule: True
    run:
        analysis.execute(wildcards.task, threads)


rule report:
    """Write the index of all that the results folder holds, and a page for each part."""
    input:
        points_and_sweeps=analysis.needs("report"),
        outdated=lambda _: analysis.outdated("report"),
    output:
        index="<results>/report.html",
        pages=directory("<results>/report"),
        claims="<results>/claims.csv",
    params:
        fingerprint=analysis.fingerprint("report"),
    log:
        "<results>/logs/report/report.log",
    localrule: True
    run:
        analysis.execute("report", threads)


rule track:
    """Copy the results to MLflow. Its store holds people's notes, so it is not an output."""
    input:
        points_and_sweeps=analysis.needs("track"),
        outdated=lambda _: analysis.outdated("track"),
    output:
        receipt="<results>/tracking.json",
    params:
        fingerprint=analysis.fingerprint("track"),
    log:
        "<results>/logs/track/track.log",
    # One writer keeps SQLite safe.
    localrule: True
    run:
        analysis.execute("track", threads)

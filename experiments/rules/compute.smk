# A job runs a batch of a study's tasks, which write their own folders under results/.


rule run:
    input:
        driver.needs,
    output:
        driver.marker("run"),
    log:
        driver.log("run"),
    threads: lambda wildcards: driver.job(wildcards).threads
    resources:
        mem_mb=lambda wildcards: driver.job(wildcards).mem_mb,
        runtime=lambda wildcards: driver.job(wildcards).minutes,
    message:
        "{rule} {wildcards.job}"
    shell:
        "{WORKER:q} {wildcards.job} > {log:q} 2>&1"


use rule run as generate with:
    output:
        driver.marker("generate"),
    log:
        driver.log("generate"),


# Takes every core, so that nothing else runs while it measures.
use rule run as time with:
    output:
        driver.marker("time"),
    log:
        driver.log("time"),


use rule run as summarise with:
    output:
        driver.marker("summarise"),
    log:
        driver.log("summarise"),


use rule run as download with:
    output:
        driver.marker("download"),
    log:
        driver.log("download"),


# A cluster's nodes may have no network.
localrules:
    download,

# Both read the studies' finished folders, and neither waits for the other.


use rule run as report with:
    output:
        driver.marker("report"),
    log:
        driver.log("report"),


use rule run as track with:
    output:
        driver.marker("track"),
    log:
        driver.log("track"),


# One writer keeps SQLite safe.
localrules:
    report,
    track,

enabled: true
# A tracking server's address. null is mlflow.db in results_dir.
uri: ${oc.env:MLFLOW_TRACKING_URI,null}
# Put before the name of each study's MLflow experiment, as in ann- or /Users/ann/.
experiment_prefix: ""

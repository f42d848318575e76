enabled: true
# A tracking server's address. null is mlflow.db in results_dir.
uri: ${oc.env:MLFLOW_TRACKING_URI,null}

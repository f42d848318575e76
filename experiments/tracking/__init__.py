"""Mirror the results folder in MLflow. The folder is the record; the store can be rebuilt."""

# Read by a plain `dagster dev` started in this folder.
telemetry:
  enabled: false

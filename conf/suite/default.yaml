# jofc run
# Smaller versions of the studies that need no download. An entry is a line of overrides.
entries:
  - study=comparison
  - study=leaderboard
  - study=early_stopping
  - study=timing
  - study=out_of_sample
  - study=digits data.n=1000 study.dense_objects=250
  - study=calcium data.neurons=1500 data.frames=2000 data.event_neurons=140
  - study=weights method.w=1,10,100,1000
  - study=matching
  - study=classification
  - study=audit
  - study=auto_w
  - study=ordinal data.n=80 study.replicates=6
  - >-
    study=scale data.n=40000 method.n_landmarks=500 study.chunk=20000
    study.fractions=[0.25,1] study.replicates=1 study.quality_objects=2000

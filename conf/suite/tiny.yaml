# jofc run suite=tiny
# Each study that needs no download, far too small to mean anything: a check that all of it runs.
entries:
  - study=comparison study.replicates=2 data.n=40
  - >-
    study=leaderboard study.replicates=2 study.objects=24 study.data=[anomaly]
    study.methods=[jofc,distatis] study.scores=[distortion,foscttm]
  - study=early_stopping study.replicates=2 study.views=[3] study.checkpoints=[1,25] data.n=40
  - study=timing study.replicates=2 study.views=[2,3] study.objects=[30,40] data.n=30
  - >-
    study=out_of_sample study.replicates=2 study.views=[2,3] study.objects=[30,40] data.n=30
    data.m=2 study.held_out=4 study.large_views=[2,3] study.large_objects=[40,50]
  - study=digits data.n=60 method.n_components=3
  - >-
    study=calcium data.neurons=150 data.frames=1500 data.event_neurons=45 study.windows=5
    study.windows_before=2 study.heatmap_w=[1,10]
  - >-
    study=matching data.n=60 study.replicates=2 study.fitted=40 study.held_out=20
    study.shares=[0.5] study.few_known=[] method.n_components=3
  - >-
    study=classification data.n=60 study.replicates=1 study.fitted=30 study.held_out=20
    method.n_components=3
  - study=audit data.n=40 study.replicates=1 study.kinds=[clusters] study.sizes=[1] study.errors=[slide]
  - study=auto_w data.n=60 study.fitted=40 study.held_out=20 method.n_components=3
  - study=ordinal data.n=24 method.n_components=2 study.replicates=2 study.distortions=[same]
  - >-
    study=scale data.n=400 method.n_landmarks=30 study.chunk=200 study.fractions=[1]
    study.replicates=1 study.quality_objects=100 study.digits_objects=60

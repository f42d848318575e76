# jofc run suite=paper
# The paper's sizes and replicates, then the studies that go beyond it. Downloads public data.
entries:
  - study=comparison study.replicates=25
  - study=early_stopping study.replicates=25
  - study=timing study.replicates=50 study.views=[2,3,4,5,6] study.objects=[200,400,600,800,1000]
  - >-
    study=out_of_sample study.replicates=25
    study.views=[10,15,20,25,30] study.objects=[200,300,400,500,600]
  - study=wikipedia
  - study=wikipedia method.normalize=true method.w=100 study.dense_iterations=0
  - study=digits
  - study=calcium study.dense_objects=null
  # w acts relative to n, and these events have a tenth of the neurons.
  - study=calcium data=zebrafish method.w=1 study.dense_objects=null
  - study=calcium data=zebrafish_planted method.w=1 study.dense_objects=null
  - study=weights study.replicates=25 method.w=0.1,1,10,30,100,300,1000,10000
  - study=matching study.replicates=5 study.fitted=1000 study.methods=[JOFC,JOFC_auto,Procrustes,CCA,Omnibus]
  - study=matching data=mfeat study.replicates=5 study.fitted=1000 study.methods=[JOFC,JOFC_auto,Procrustes,CCA,Omnibus]
  - study=matching data=wikipedia_graphs study.replicates=5 study.fitted=1000 study.methods=[JOFC,JOFC_auto,Procrustes,CCA,Omnibus]
  - study=auto_w study.replicates=5 study.fitted=1000
  - study=auto_w study.replicates=5 study.fitted=1000 data=mfeat
  - study=auto_w study.replicates=5 study.fitted=1000 data=wikipedia_graphs
  - study=matching study.methods=[JOFC] method.n_components=2,5,10,20 method.normalize=true,false
  - study=scale

# jofc run suite=paper
# The paper's sizes and replicates, then the studies that go beyond it. Downloads public data.
entries:
  - study=comparison study.replicates=25
  - >-
    study=leaderboard study.replicates=10 study.objects=200 method.n_components=10
    study.data=[brca,citeseer,digit_halves,digits,larva,lineup,mfeat,mite,ntrex,nutrimouse,wikipedia_graphs]
  - study=early_stopping study.replicates=25
  # The paper has 50 replicates, which would take a quarter of an hour with the costly order.
  - study=timing study.replicates=10 study.views=[2,3,4,5,6] study.objects=[200,400,600,800,1000]
  - >-
    study=out_of_sample study.replicates=25
    study.views=[10,15,20,25,30] study.objects=[200,300,400,500,600]
    study.held_out=200 study.large_objects=[1000,2000,3000] study.large_replicates=5
  - study=wikipedia
  - study=wikipedia method.normalize=true study.dense_iterations=0
  - >-
    study=wikipedia data=citeseer method.normalize=true study.ari_height=100
    study.dense_iterations=0
  - study=digits
  - study=calcium study.dense_objects=200
  # w acts relative to n, and these events have a tenth of the neurons.
  - study=calcium data=zebrafish method.w=1 study.dense_objects=null
  - study=calcium data=zebrafish_planted method.w=1 study.dense_objects=null
  - study=weights study.replicates=25 method.w=0.1,1,10,30,100,300,1000,10000
  - study=matching study.replicates=10 study.objects=300
  - study=matching study.replicates=10 data=wikipedia_graphs study.objects=500
  - study=matching study.replicates=10 data=ntrex study.objects=500 study.fitted=1000
  - study=matching study.replicates=10 data=larva study.objects=400 study.fitted=420
  - study=matching study.replicates=10 data=citeseer study.objects=300 study.fitted=1000
  - >-
    study=matching study.replicates=10 data=noisy data.kind=uneven data.n=500 data.m=2
    data.noise=0.3 study.shares=[0.5]
  - >-
    study=matching study.replicates=10 data=mfeat data.views=[fac,fou,mor,pix]
    study.shares=[] study.few_known=[] study.fitted=500
    study.methods=[jofc,regression,procrustes,cca,omnibus,row_correlation,ridge_cca_full]
  - >-
    study=matching data=digits study.methods=[jofc] study.shares=[] study.few_known=[]
    method.n_components=2,5,10,20 method.normalize=true,false
  - study=classification data=mfeat data.views=[fac,fou,pix] study.replicates=10
  - study=classification data=citeseer study.replicates=10 study.fitted=300 study.held_out=400
  - study=auto_w study.replicates=3
  - study=auto_w study.replicates=3 data=wikipedia_graphs
  - >-
    study=audit data.n=120 study.replicates=4 study.sizes=[0.5,1]
    study.errors=[cycle,slide,duplicate]
    study.kinds=[clusters,heavy_tails,many_dimensions,warps,counts,bits,uneven,rounded,identical]
  - study=audit data=anomaly study.replicates=10
  - study=audit data=brca study.objects=null study.replicates=10 study.swaps=6 study.sizes=[1]
  - study=audit data=digits study.replicates=10 study.sizes=[1]
  - study=audit data=ntrex study.replicates=10 study.sizes=[0.5,1]
  - study=audit data=mite study.replicates=10 study.sizes=[1]
  - study=audit data=lineup study.replicates=1
  - study=audit data=lineup study.known_anomalies=false study.replicates=10 study.sizes=[1]
  - study=ordinal study.replicates=12
  - study=ordinal study.replicates=12 data=gaussian data.n=300 method.n_components=2
  - study=ordinal study.replicates=30 data=mite study.reach=1 method.n_components=2
  - study=scale method.n_landmarks=500 study.fractions=[0.1,0.3,1]
  - study=benchmark study.count_tables=[mfeat,citeseer]

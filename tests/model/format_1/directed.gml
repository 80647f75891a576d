graph [
  directed 1
  mc_format 1
  mc_kind "directed"
  mc_dim 2
  mc_details "{&#34;nodes&#34;: 8, &#34;labels&#34;: [&#34;index&#34;], &#34;bipartite&#34;: &#34;sha256:f5a5fd42d16a20302798ef6ed309979b43003d2320d9f0e8ea9831a92759fb4b&#34;, &#34;self_loops&#34;: false, &#34;grouped_by&#34;: null, &#34;estimation&#34;: {&#34;method&#34;: &#34;bayes&#34;, &#34;converged&#34;: true, &#34;penalty&#34;: 0.0, &#34;separated&#34;: false, &#34;sampled&#34;: false}, &#34;origins&#34;: [[0.3956853841373231, -0.44938232749700546], [-0.3930878108367324, 0.28779187984764576]], &#34;axes&#34;: [[[-1.0088080382659304, 0.07323994187409089], [-0.018199449148562634, -0.20672671841078075]], [[-0.8360659626934354, 0.07360412862863742], [-0.016856664048874103, -0.23218393892347103]]], &#34;barred_groups&#34;: [[], []], &#34;forbidden&#34;: [[0], [2]], &#34;unknown&#34;: [[0], [5]]}"
  mc_intercept -0.6275775886971819
  mc_delta_1 2.301140483215195
  mc_delta_2 1.9895260317409822
  mc_lambda_1 0.8488208257881353
  mc_lambda_2 0.048305405761510226
  mc_fingerprint "sha256:5c639890126f41cc5e39e4642342395002f9ffe26bf62aed6d7e394e2222266a"
  mc_checksum "sha256:4cd20d08f3b6baf0a86bb379808dc8e08c145bad6ea777875a3eda0e2f770808"
  node [
    id 0
    label "0"
    mc_fit_index 0.0
    mc_out_centrality 1.0850138105625318
    mc_out_matching_1 0.3026733406032134
    mc_out_matching_2 -1.5884970075479303
    mc_fit_out_sd_0 0.7588576459694872
    mc_fit_out_sd_1 0.40316370819150615
    mc_fit_out_sd_2 0.36831489027075015
    mc_in_centrality -1.136737471754428
    mc_in_matching_1 1.3592767180333132
    mc_in_matching_2 -0.12168794023297802
    mc_fit_in_sd_0 0.7085840127784
    mc_fit_in_sd_1 0.5574393333133719
    mc_fit_in_sd_2 0.43999373576778505
  ]
  node [
    id 1
    label "1"
    mc_fit_index 1.0
    mc_out_centrality 0.5786694919382216
    mc_out_matching_1 0.39639295558651017
    mc_out_matching_2 -0.15275317231472213
    mc_fit_out_sd_0 0.7168065064073172
    mc_fit_out_sd_1 0.4692951034571325
    mc_fit_out_sd_2 0.32593209637030807
    mc_in_centrality 1.847986509605106
    mc_in_matching_1 -2.0244666633248496
    mc_in_matching_2 -0.15644603616058322
    mc_fit_in_sd_0 0.6956888967247171
    mc_fit_in_sd_1 0.3722824148373251
    mc_fit_in_sd_2 0.3390552307734464
  ]
  node [
    id 2
    label "2"
    mc_fit_index 2.0
    mc_out_centrality 1.2415366654772249
    mc_out_matching_1 1.6998290158325613
    mc_out_matching_2 -0.22722682377853343
    mc_fit_out_sd_0 0.7336347642257032
    mc_fit_out_sd_1 0.478349726816531
    mc_fit_out_sd_2 0.3926496814209485
    mc_in_centrality -1.5570586751297075
    mc_in_matching_1 1.1743051974440746
    mc_in_matching_2 -1.0967403421212438
    mc_fit_in_sd_0 0.8254351724222708
    mc_fit_in_sd_1 0.8887783864859793
    mc_fit_in_sd_2 0.47528013709390676
  ]
  node [
    id 3
    label "3"
    mc_fit_index 3.0
    mc_out_centrality 0.5140315791815984
    mc_out_matching_1 0.6198184580017186
    mc_out_matching_2 0.3999993285512364
    mc_fit_out_sd_0 0.6472659386754428
    mc_fit_out_sd_1 0.4660503563707395
    mc_fit_out_sd_2 0.35186121005111076
    mc_in_centrality -0.029323556741427
    mc_in_matching_1 0.3807601559998489
    mc_in_matching_2 0.49197981686917347
    mc_fit_in_sd_0 0.724385950047849
    mc_fit_in_sd_1 0.4132919138301293
    mc_fit_in_sd_2 0.3728271546583736
  ]
  node [
    id 4
    label "4"
    mc_fit_index 4.0
    mc_out_centrality -1.6755413375950954
    mc_out_matching_1 -0.7827378451969752
    mc_out_matching_2 1.8428140725549016
    mc_fit_out_sd_0 0.7930106337746359
    mc_fit_out_sd_1 1.2144203147229125
    mc_fit_out_sd_2 0.4499881742182728
    mc_in_centrality 0.6131508386068781
    mc_in_matching_1 0.17755843937634488
    mc_in_matching_2 1.499857899331851
    mc_fit_in_sd_0 0.7371191384401782
    mc_fit_in_sd_1 0.3516886815573294
    mc_fit_in_sd_2 0.35289054615762755
  ]
  node [
    id 5
    label "5"
    mc_fit_index 5.0
    mc_out_centrality 0.17547938354312
    mc_out_matching_1 0.4640809652493939
    mc_out_matching_2 0.949321270511377
    mc_fit_out_sd_0 0.6084869763502933
    mc_fit_out_sd_1 0.5544352860836433
    mc_fit_out_sd_2 0.3576136896954495
    mc_in_centrality 0.013192244132245975
    mc_in_matching_1 -0.09733591843510357
    mc_in_matching_2 0.3138229875424778
    mc_fit_in_sd_0 0.6841667884840841
    mc_fit_in_sd_1 0.5617437170935325
    mc_fit_in_sd_2 0.40771951784889604
  ]
  node [
    id 6
    label "6"
    mc_fit_index 6.0
    mc_out_centrality -0.9251799837299107
    mc_out_matching_1 -1.397275605104018
    mc_out_matching_2 -0.9247734043379185
    mc_fit_out_sd_0 0.8197777802974598
    mc_fit_out_sd_1 0.4298136889409915
    mc_fit_out_sd_2 0.44106638365888695
    mc_in_centrality -0.3553996639660578
    mc_in_matching_1 -0.5809245697091798
    mc_in_matching_2 -1.8318837581812781
    mc_fit_in_sd_0 0.6706602753180398
    mc_fit_in_sd_1 0.6766751811328436
    mc_fit_in_sd_2 0.40419821863102945
  ]
  node [
    id 7
    label "7"
    mc_fit_index 7.0
    mc_out_centrality -0.9940096093776899
    mc_out_matching_1 -1.3027812849724039
    mc_out_matching_2 -0.29888426363841025
    mc_fit_out_sd_0 0.7338655971256114
    mc_fit_out_sd_1 0.46702950162404794
    mc_fit_out_sd_2 0.4255812631513752
    mc_in_centrality 0.6041897752473903
    mc_in_matching_1 -0.3891733593844494
    mc_in_matching_2 0.901097372952581
    mc_fit_in_sd_0 0.7081097925498976
    mc_fit_in_sd_1 0.3688328778024915
    mc_fit_in_sd_2 0.35864594238671843
  ]
  edge [
    source 0
    target 1
    probability 0.6352570954613047
  ]
  edge [
    source 0
    target 3
    probability 0.7533627083157856
  ]
  edge [
    source 0
    target 4
    probability 0.8796047950572737
  ]
  edge [
    source 0
    target 6
    probability 0.5833809425322822
  ]
  edge [
    source 0
    target 7
    probability 0.8693564105631402
  ]
  edge [
    source 1
    target 3
    probability 0.6052133415407972
  ]
  edge [
    source 1
    target 4
    probability 0.7866802436526394
  ]
  edge [
    source 1
    target 5
    probability 0.5892932528434897
  ]
  edge [
    source 1
    target 7
    probability 0.7363974507671969
  ]
  edge [
    source 2
    target 0
    probability 0.47844488589018047
  ]
  edge [
    source 2
    target 3
    probability 0.6148079240461788
  ]
  edge [
    source 2
    target 4
    probability 0.7208274543126052
  ]
  edge [
    source 3
    target 4
    probability 0.7668814963662853
  ]
  edge [
    source 3
    target 5
    probability 0.5256839073322975
  ]
  edge [
    source 3
    target 7
    probability 0.6620670888767652
  ]
  edge [
    source 5
    target 4
    probability 0.6585125408837212
  ]
  edge [
    source 5
    target 7
    probability 0.5662301609422399
  ]
  edge [
    source 6
    target 1
    probability 0.5973748716853067
  ]
  edge [
    source 7
    target 1
    probability 0.5563498962046041
  ]
]

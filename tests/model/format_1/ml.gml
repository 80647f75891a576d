graph [
  directed 1
  mc_format 1
  mc_kind "directed"
  mc_dim 2
  mc_details "{&#34;nodes&#34;: 8, &#34;labels&#34;: [&#34;index&#34;], &#34;self_loops&#34;: false, &#34;grouped_by&#34;: null, &#34;estimation&#34;: {&#34;method&#34;: &#34;ml&#34;, &#34;converged&#34;: true, &#34;penalty&#34;: 1.0, &#34;separated&#34;: false, &#34;sampled&#34;: false}, &#34;origins&#34;: [[0.0, 0.0], [0.0, 0.0]], &#34;axes&#34;: [[[0.8287634936184156, 0.0], [0.0, 0.06866761996286364]], [[0.8287634936184156, 0.0], [0.0, 0.06866761996286364]]], &#34;barred_groups&#34;: [[], []], &#34;forbidden&#34;: [[0], [2]], &#34;unknown&#34;: [[0], [5]]}"
  mc_intercept -0.562967416108691
  mc_delta_1 6.12343198144727
  mc_delta_2 4.584695774536371
  mc_lambda_1 0.6868489283546017
  mc_lambda_2 0.004715242031364269
  mc_fingerprint "sha256:5c639890126f41cc5e39e4642342395002f9ffe26bf62aed6d7e394e2222266a"
  mc_checksum "sha256:cd88cfdd55b5104aabfe2dba2f88471b88873b8c5b36553fb1fe4016de6afb1b"
  node [
    id 0
    label "0"
    mc_fit_index 0.0
    mc_out_centrality 2.2228393162560045
    mc_out_matching_1 0.003988822637316367
    mc_out_matching_2 2.268095867721291
    mc_in_centrality -0.07842670566526781
    mc_in_matching_1 1.5069074641259914
    mc_in_matching_2 -0.30214600747563236
  ]
  node [
    id 1
    label "1"
    mc_fit_index 1.0
    mc_out_centrality 0.31019064439688065
    mc_out_matching_1 -0.4055938157290105
    mc_out_matching_2 0.39871527070986307
    mc_in_centrality 1.0779035313310903
    mc_in_matching_1 -2.0941995548509365
    mc_in_matching_2 -0.5797346111992902
  ]
  node [
    id 2
    label "2"
    mc_fit_index 2.0
    mc_out_centrality 0.2570628581685896
    mc_out_matching_1 2.0523141858369054
    mc_out_matching_2 -0.15549097653600588
    mc_in_centrality -1.731474939862371
    mc_in_matching_1 0.003275452583809689
    mc_in_matching_2 1.7858222965253496
  ]
  node [
    id 3
    label "3"
    mc_fit_index 3.0
    mc_out_centrality 0.0039782313967163495
    mc_out_matching_1 0.5988053259066082
    mc_out_matching_2 -0.11811982318746973
    mc_in_centrality 0.33988614881761237
    mc_in_matching_1 0.6826110036942713
    mc_in_matching_2 -0.5242445160794166
  ]
  node [
    id 4
    label "4"
    mc_fit_index 4.0
    mc_out_centrality -1.523913177145174
    mc_out_matching_1 -0.0004672663582066882
    mc_out_matching_2 -1.5543431939578847
    mc_in_centrality 0.8944436154438185
    mc_in_matching_1 0.7165447056241228
    mc_in_matching_2 -1.1047401216180004
  ]
  node [
    id 5
    label "5"
    mc_fit_index 5.0
    mc_out_centrality -0.276443505517112
    mc_out_matching_1 0.2751109902458902
    mc_out_matching_2 -0.3383635148861828
    mc_in_centrality 0.365968267481643
    mc_in_matching_1 -0.2890343063768859
    mc_in_matching_2 -0.30439398307044685
  ]
  node [
    id 6
    label "6"
    mc_fit_index 6.0
    mc_out_centrality -0.5427019953575112
    mc_out_matching_1 -1.304166638616664
    mc_out_matching_2 -0.28844342301452575
    mc_in_centrality -1.5313077961047046
    mc_in_matching_1 0.0036115923656500543
    mc_in_matching_2 1.579059897029969
  ]
  node [
    id 7
    label "7"
    mc_fit_index 7.0
    mc_out_centrality -0.45101237219839413
    mc_out_matching_1 -1.2199916039228393
    mc_out_matching_2 -0.21205020684908565
    mc_in_centrality 0.6630078785581793
    mc_in_matching_1 -0.5297163571660233
    mc_in_matching_2 -0.5496229541125324
  ]
  edge [
    source 0
    target 1
    probability 0.9999996713514351
  ]
  edge [
    source 0
    target 3
    probability 0.9999993547541637
  ]
  edge [
    source 0
    target 4
    probability 0.999999946672373
  ]
  edge [
    source 0
    target 6
    probability 0.9975897672190573
  ]
  edge [
    source 0
    target 7
    probability 0.9999998699110977
  ]
  edge [
    source 1
    target 3
    probability 0.8886833694029246
  ]
  edge [
    source 1
    target 4
    probability 0.9896634715994105
  ]
  edge [
    source 1
    target 5
    probability 0.9526939004612538
  ]
  edge [
    source 1
    target 7
    probability 0.9873994077762333
  ]
  edge [
    source 2
    target 0
    probability 0.6099636905485248
  ]
  edge [
    source 2
    target 3
    probability 0.7824812170955534
  ]
  edge [
    source 2
    target 4
    probability 0.9798088223800814
  ]
  edge [
    source 3
    target 4
    probability 0.9720239996513598
  ]
  edge [
    source 3
    target 5
    probability 0.6451225036200146
  ]
  edge [
    source 3
    target 7
    probability 0.8355468014769036
  ]
  edge [
    source 5
    target 4
    probability 0.846627354503965
  ]
  edge [
    source 5
    target 7
    probability 0.5839048747300873
  ]
  edge [
    source 6
    target 1
    probability 0.6517170713628518
  ]
  edge [
    source 7
    target 1
    probability 0.748681799691652
  ]
]

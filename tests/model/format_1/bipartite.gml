graph [
  mc_format 1
  mc_kind "bipartite"
  mc_dim 2
  mc_details "{&#34;nodes&#34;: 8, &#34;labels&#34;: [&#34;index&#34;, &#34;side&#34;], &#34;bipartite&#34;: &#34;sha256:af0a4f884bcbcc445a7f26cf2e7bbd2ae5ae86b54da9e99f2cc48a2635c2b21a&#34;, &#34;self_loops&#34;: false, &#34;grouped_by&#34;: null, &#34;estimation&#34;: {&#34;method&#34;: &#34;bayes&#34;, &#34;converged&#34;: true, &#34;penalty&#34;: 0.0, &#34;separated&#34;: false, &#34;sampled&#34;: false}, &#34;origins&#34;: [[-0.09702098742127419, -0.007228363981994335], [-0.20670709013938904, -0.031828753650188446]], &#34;axes&#34;: [[[-0.6198729406313475, 0.02034731203639638], [-0.00012265274165460256, 0.008746704416880626]], [[-0.7920739707712676, -0.011107045520013405], [0.0011632995899960189, 0.03543946917392412]]], &#34;barred_groups&#34;: [[], []], &#34;forbidden&#34;: [[0], [4]], &#34;unknown&#34;: [[0], [7]]}"
  mc_intercept 1.1252950932661046
  mc_delta_1 0.43588720049414215
  mc_delta_2 0.6760728626670152
  mc_lambda_1 0.4907592229385355
  mc_lambda_2 0.000309835879671388
  mc_fingerprint "sha256:36b5ea50749be94912b20a8d02ed213b82e617ddaa8cc2b26f85099d8c6fe85a"
  mc_checksum "sha256:207e2ef793c67b12f71c90d51213edd236e314517b435966d9d64e4240cd5a29"
  node [
    id 0
    label "0"
    bipartite 0
    mc_fit_index 0.0
    mc_fit_side 0.0
    mc_centrality 0.7368738571446604
    mc_matching_1 -0.7585507020903958
    mc_matching_2 -0.6673733254769937
    mc_fit_sd_0 0.8535583462078966
    mc_fit_sd_1 0.5021627984750101
    mc_fit_sd_2 0.36997210636984584
  ]
  node [
    id 1
    label "1"
    bipartite 0
    mc_fit_index 1.0
    mc_fit_side 0.0
    mc_centrality -1.0564002047247936
    mc_matching_1 -0.36355241228253493
    mc_matching_2 1.6902059978026545
    mc_fit_sd_0 0.6975092901504668
    mc_fit_sd_1 0.5551787780095245
    mc_fit_sd_2 0.4105897005427669
  ]
  node [
    id 2
    label "2"
    bipartite 0
    mc_fit_index 2.0
    mc_fit_side 0.0
    mc_centrality -0.9102805128683835
    mc_matching_1 -0.5928272874586307
    mc_matching_2 -0.8069862869742136
    mc_fit_sd_0 0.7296348847328126
    mc_fit_sd_1 0.5230790955306612
    mc_fit_sd_2 0.3957153311900874
  ]
  node [
    id 3
    label "3"
    bipartite 0
    mc_fit_index 3.0
    mc_fit_side 0.0
    mc_centrality 1.2298068604485166
    mc_matching_1 1.7149304018315612
    mc_matching_2 -0.21584638535144748
    mc_fit_sd_0 0.7515876131299363
    mc_fit_sd_1 0.3593774436685231
    mc_fit_sd_2 0.4061845644619208
  ]
  node [
    id 4
    label "4"
    bipartite 1
    mc_fit_index 4.0
    mc_fit_side 1.0
    mc_centrality -1.1517618757986012
    mc_matching_1 1.6137608226208013
    mc_matching_2 -0.20792109342328727
    mc_fit_sd_0 0.8437438814931273
    mc_fit_sd_1 0.5268747475104134
    mc_fit_sd_2 0.46385767472845274
  ]
  node [
    id 5
    label "5"
    bipartite 1
    mc_fit_index 5.0
    mc_fit_side 1.0
    mc_centrality -0.039427728260291735
    mc_matching_1 -0.91237087023985
    mc_matching_2 -1.4434114567595242
    mc_fit_sd_0 0.7753171760371416
    mc_fit_sd_1 0.5257928865336242
    mc_fit_sd_2 0.4319886580540664
  ]
  node [
    id 6
    label "6"
    bipartite 1
    mc_fit_index 6.0
    mc_fit_side 1.0
    mc_centrality -0.3949665790298316
    mc_matching_1 -0.7490550330872082
    mc_matching_2 1.3305833919325658
    mc_fit_sd_0 0.7908155673673213
    mc_fit_sd_1 0.6300950187177167
    mc_fit_sd_2 0.4551879434573749
  ]
  node [
    id 7
    label "7"
    bipartite 1
    mc_fit_index 7.0
    mc_fit_side 1.0
    mc_centrality 1.5861561830887247
    mc_matching_1 0.047665080706256385
    mc_matching_2 0.3207491582502457
    mc_fit_sd_0 0.8034400331754709
    mc_fit_sd_1 0.4255917143271455
    mc_fit_sd_2 0.31140973273416156
  ]
  edge [
    source 0
    target 5
    probability 0.7349377259939548
  ]
  edge [
    source 0
    target 6
    probability 0.6951264475727168
  ]
  edge [
    source 1
    target 6
    probability 0.5553254189398897
  ]
  edge [
    source 1
    target 7
    probability 0.7719194932953072
  ]
  edge [
    source 2
    target 5
    probability 0.6151498460523637
  ]
  edge [
    source 2
    target 7
    probability 0.7604183339489019
  ]
  edge [
    source 3
    target 4
    probability 0.6536513132258328
  ]
  edge [
    source 3
    target 7
    probability 0.7205079476287634
  ]
]

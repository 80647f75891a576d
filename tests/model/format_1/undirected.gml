graph [
  mc_format 1
  mc_kind "undirected"
  mc_dim 2
  mc_details "{&#34;nodes&#34;: 8, &#34;labels&#34;: [&#34;index&#34;, &#34;group&#34;], &#34;self_loops&#34;: false, &#34;grouped_by&#34;: &#34;group&#34;, &#34;estimation&#34;: {&#34;method&#34;: &#34;bayes&#34;, &#34;converged&#34;: true, &#34;penalty&#34;: 0.0, &#34;separated&#34;: false, &#34;sampled&#34;: false}, &#34;origins&#34;: [[0.2891688719391823, 0.11185715906322002], [0.2891688719391823, 0.11185715906322002]], &#34;axes&#34;: [[[-0.017478435066903057, -0.6342357757231004], [-0.050012081474131415, 0.0013782459963089418]], [[-0.017478435066903057, -0.6342357757231004], [-0.050012081474131415, 0.0013782459963089418]]], &#34;barred_groups&#34;: [[0], [3]], &#34;forbidden&#34;: [[], []], &#34;unknown&#34;: [[0], [4]]}"
  mc_intercept -0.46192453975637604
  mc_delta_1 1.6413805023063137
  mc_delta_2 1.6413805023063137
  mc_lambda_1 0.40256051489947076
  mc_lambda_2 0.0025031078554014936
  mc_fingerprint "sha256:7e83199276987f661d1bcf7f89d80293516f5c11578be7910493c0a4bccf2e1c"
  mc_checksum "sha256:a55ed6a1a2b126a7dc7339ac05060029d3d71fbbe304fe9a31e2af76ec13bc6c"
  node [
    id 0
    label "0"
    group 0
    mc_fit_index 0.0
    mc_fit_group 0.0
    mc_centrality 1.271298571480643
    mc_matching_1 -0.3024226218873167
    mc_matching_2 0.07990620261841139
    mc_fit_sd_0 0.7779496013830293
    mc_fit_sd_1 0.353711349099929
    mc_fit_sd_2 0.3459221815266503
  ]
  node [
    id 1
    label "1"
    group 1
    mc_fit_index 1.0
    mc_fit_group 1.0
    mc_centrality 0.34582723947733257
    mc_matching_1 -0.8827494719845889
    mc_matching_2 -1.4598536200738859
    mc_fit_sd_0 0.7072439396588935
    mc_fit_sd_1 0.4512835231888986
    mc_fit_sd_2 0.4189541692612332
  ]
  node [
    id 2
    label "2"
    group 2
    mc_fit_index 2.0
    mc_fit_group 2.0
    mc_centrality 0.6029778851571964
    mc_matching_1 0.7611252643667282
    mc_matching_2 -0.9366399064844995
    mc_fit_sd_0 0.6648996367757971
    mc_fit_sd_1 0.47732513982663594
    mc_fit_sd_2 0.3336983863706107
  ]
  node [
    id 3
    label "3"
    group 3
    mc_fit_index 3.0
    mc_fit_group 3.0
    mc_centrality 0.2771692054882099
    mc_matching_1 1.5058284268877948
    mc_matching_2 0.49157665973209863
    mc_fit_sd_0 0.7874983405279902
    mc_fit_sd_1 0.4599885457127391
    mc_fit_sd_2 0.406889434197815
  ]
  node [
    id 4
    label "4"
    group 4
    mc_fit_index 4.0
    mc_fit_group 4.0
    mc_centrality -2.2866745551277465
    mc_matching_1 -0.08175970181199653
    mc_matching_2 -1.1376614641343374
    mc_fit_sd_0 0.8708537764043847
    mc_fit_sd_1 1.3794211379472188
    mc_fit_sd_2 1.354658319633267
  ]
  node [
    id 5
    label "5"
    group 5
    mc_fit_index 5.0
    mc_fit_group 5.0
    mc_centrality 0.4029615641896308
    mc_matching_1 1.248598632313112
    mc_matching_2 0.7039699204329661
    mc_fit_sd_0 0.7296324493177023
    mc_fit_sd_1 0.4866489968054672
    mc_fit_sd_2 0.3289294815807987
  ]
  node [
    id 6
    label "6"
    group 6
    mc_fit_index 6.0
    mc_fit_group 6.0
    mc_centrality 0.042728226872403754
    mc_matching_1 -1.4314199149921232
    mc_matching_2 0.6805831282311521
    mc_fit_sd_0 0.7154826999870699
    mc_fit_sd_1 0.5696109365232574
    mc_fit_sd_2 0.4101683440783043
  ]
  node [
    id 7
    label "7"
    group 7
    mc_fit_index 7.0
    mc_fit_group 7.0
    mc_centrality -0.6562881375376703
    mc_matching_1 -0.8172006128916097
    mc_matching_2 1.5781190796780942
    mc_fit_sd_0 0.682485249914031
    mc_fit_sd_1 0.7694494547065924
    mc_fit_sd_2 0.6173457736607555
  ]
  edge [
    source 0
    target 1
    probability 0.8307581390133391
  ]
  edge [
    source 0
    target 2
    probability 0.8382168436440898
  ]
  edge [
    source 0
    target 5
    probability 0.7166262067048201
  ]
  edge [
    source 0
    target 6
    probability 0.6984154774996043
  ]
  edge [
    source 0
    target 7
    probability 0.5722225585967219
  ]
  edge [
    source 1
    target 2
    probability 0.5011610166190453
  ]
  edge [
    source 1
    target 6
    probability 0.5078454398494808
  ]
  edge [
    source 2
    target 3
    probability 0.6361944754288571
  ]
  edge [
    source 2
    target 5
    probability 0.697191528268079
  ]
  edge [
    source 3
    target 5
    probability 0.6157166783824874
  ]
]

graph [
  directed 1
  mc_format 1
  mc_kind "directed"
  mc_dim 2
  mc_details "{&#34;nodes&#34;: 8, &#34;labels&#34;: [&#34;index&#34;], &#34;bipartite&#34;: &#34;sha256:f5a5fd42d16a20302798ef6ed309979b43003d2320d9f0e8ea9831a92759fb4b&#34;, &#34;self_loops&#34;: false, &#34;grouped_by&#34;: null, &#34;estimation&#34;: {&#34;method&#34;: &#34;ml&#34;, &#34;converged&#34;: true, &#34;penalty&#34;: 0.25, &#34;separated&#34;: false, &#34;sampled&#34;: false}, &#34;origins&#34;: [[0.0, 0.0], [0.0, 0.0]], &#34;axes&#34;: [[[1.0963918875079002, 0.0], [0.0, 0.08511368506624897]], [[1.0963918875079002, 0.0], [0.0, 0.08511368506624897]]], &#34;barred_groups&#34;: [[], []], &#34;forbidden&#34;: [[0], [2]], &#34;unknown&#34;: [[0], [5]]}"
  mc_intercept -0.13760897775222247
  mc_delta_1 7.049249389156695
  mc_delta_2 5.658531268429994
  mc_lambda_1 1.202075170993136
  mc_lambda_2 0.007244339385556614
  mc_fingerprint "sha256:5c639890126f41cc5e39e4642342395002f9ffe26bf62aed6d7e394e2222266a"
  mc_checksum "sha256:e9cc1155727733971713bd6b1602a743e4dcbb2967eec3c323d04034b0f772ef"
  node [
    id 0
    label "0"
    mc_fit_index 0.0
    mc_out_centrality 2.1563285258496414
    mc_out_matching_1 0.004569112705560688
    mc_out_matching_2 2.242478321031641
    mc_in_centrality -0.16929883868460344
    mc_in_matching_1 1.5216462174105958
    mc_in_matching_2 -0.3378193061935667
  ]
  node [
    id 1
    label "1"
    mc_fit_index 1.0
    mc_out_centrality 0.3840302817103898
    mc_out_matching_1 -0.2930819408988443
    mc_out_matching_2 0.48315484360400673
    mc_in_centrality 1.2049250316755227
    mc_in_matching_1 -2.1109577251661045
    mc_in_matching_2 -0.5553228514089029
  ]
  node [
    id 2
    label "2"
    mc_fit_index 2.0
    mc_out_centrality 0.4135497213776395
    mc_out_matching_1 2.100223933996338
    mc_out_matching_2 -0.17226122174748532
    mc_in_centrality -1.6759055231523428
    mc_in_matching_1 0.003980750287096672
    mc_in_matching_2 1.7686645874166893
  ]
  node [
    id 3
    label "3"
    mc_fit_index 3.0
    mc_out_centrality 0.019060725921023067
    mc_out_matching_1 0.5236027512745292
    mc_out_matching_2 -0.1307694022600226
    mc_in_centrality 0.2281653594003301
    mc_in_matching_1 0.7814547109663839
    mc_in_matching_2 -0.506364868773026
  ]
  node [
    id 4
    label "4"
    mc_fit_index 4.0
    mc_out_centrality -1.4993898427641865
    mc_out_matching_1 -0.0008742381957076824
    mc_out_matching_2 -1.5589926712126563
    mc_in_centrality 0.8793337379300764
    mc_in_matching_1 0.5574726246346295
    mc_in_matching_2 -1.1177949931966296
  ]
  node [
    id 5
    label "5"
    mc_fit_index 5.0
    mc_out_centrality -0.30167805408555776
    mc_out_matching_1 0.1886506555707472
    mc_out_matching_2 -0.3683132258581486
    mc_in_centrality 0.37896214737308503
    mc_in_matching_1 -0.2811216442875383
    mc_in_matching_2 -0.3051247353538543
  ]
  node [
    id 6
    label "6"
    mc_fit_index 6.0
    mc_out_centrality -0.6385120843296784
    mc_out_matching_1 -1.333654721874733
    mc_out_matching_2 -0.28160158320765816
    mc_in_centrality -1.5148607978157882
    mc_in_matching_1 0.004948739438098792
    mc_in_matching_2 1.5981281934775746
  ]
  node [
    id 7
    label "7"
    mc_fit_index 7.0
    mc_out_centrality -0.5333892736792712
    mc_out_matching_1 -1.1894355525778908
    mc_out_matching_2 -0.21369506034967806
    mc_in_centrality 0.6686788832737203
    mc_in_matching_1 -0.4774236732831624
    mc_in_matching_2 -0.5443660259682844
  ]
  edge [
    source 0
    target 1
    probability 0.9999999278455055
  ]
  edge [
    source 0
    target 3
    probability 0.9999998276461788
  ]
  edge [
    source 0
    target 4
    probability 0.9999999968921973
  ]
  edge [
    source 0
    target 6
    probability 0.9984807126266926
  ]
  edge [
    source 0
    target 7
    probability 0.9999999908645486
  ]
  edge [
    source 1
    target 3
    probability 0.9216913913732167
  ]
  edge [
    source 1
    target 4
    probability 0.998716721720906
  ]
  edge [
    source 1
    target 5
    probability 0.9910686118359355
  ]
  edge [
    source 1
    target 7
    probability 0.9981757479361205
  ]
  edge [
    source 2
    target 0
    probability 0.8048720039316956
  ]
  edge [
    source 2
    target 3
    probability 0.8783916102529558
  ]
  edge [
    source 2
    target 4
    probability 0.9925037649786229
  ]
  edge [
    source 3
    target 4
    probability 0.9930639025442151
  ]
  edge [
    source 3
    target 5
    probability 0.7961595947999184
  ]
  edge [
    source 3
    target 7
    probability 0.9292162381108575
  ]
  edge [
    source 5
    target 4
    probability 0.9271651709043719
  ]
  edge [
    source 5
    target 7
    probability 0.7282964004287625
  ]
  edge [
    source 6
    target 1
    probability 0.8104027914639766
  ]
  edge [
    source 7
    target 1
    probability 0.8697614846574028
  ]
]

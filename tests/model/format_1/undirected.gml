graph [
  mc_format 1
  mc_kind "undirected"
  mc_dim 2
  mc_details "{&#34;nodes&#34;: 8, &#34;labels&#34;: [&#34;index&#34;, &#34;group&#34;], &#34;bipartite&#34;: &#34;sha256:f5a5fd42d16a20302798ef6ed309979b43003d2320d9f0e8ea9831a92759fb4b&#34;, &#34;self_loops&#34;: false, &#34;grouped_by&#34;: &#34;group&#34;, &#34;estimation&#34;: {&#34;method&#34;: &#34;bayes&#34;, &#34;converged&#34;: true, &#34;penalty&#34;: 0.0, &#34;separated&#34;: false, &#34;sampled&#34;: false}, &#34;origins&#34;: [[0.3055752031505108, 0.09613306680694222], [0.3055752031505108, 0.09613306680694222]], &#34;axes&#34;: [[[-0.6098568200904236, 0.012778026569148355], [0.0005396605126241815, 0.025756375006449218]], [[-0.6098568200904236, 0.012778026569148355], [0.0005396605126241815, 0.025756375006449218]]], &#34;barred_groups&#34;: [[0], [3]], &#34;forbidden&#34;: [[], []], &#34;unknown&#34;: [[0], [4]]}"
  mc_intercept -0.4084059011153599
  mc_delta_1 1.3537777834614813
  mc_delta_2 1.3537777834614813
  mc_lambda_1 0.37208861897380524
  mc_lambda_2 0.0006636820869417274
  mc_fingerprint "sha256:7e83199276987f661d1bcf7f89d80293516f5c11578be7910493c0a4bccf2e1c"
  mc_checksum "sha256:33ad9d187b9d2ae8c365e478561e1c6ced1dbe74f24ae5d937e7bfbf874a5878"
  node [
    id 0
    label "0"
    group 0
    mc_fit_index 0.0
    mc_fit_group 0.0
    mc_centrality 1.4900352422422243
    mc_matching_1 0.25076161877511444
    mc_matching_2 -0.05874563651353197
    mc_fit_sd_0 0.794066053934604
    mc_fit_sd_1 0.3231880609663297
    mc_fit_sd_2 0.2866723372068967
  ]
  node [
    id 1
    label "1"
    group 1
    mc_fit_index 1.0
    mc_fit_group 1.0
    mc_centrality 0.2815615024675114
    mc_matching_1 0.9024299583115404
    mc_matching_2 -1.3260374365507641
    mc_fit_sd_0 0.6669372948476248
    mc_fit_sd_1 0.4076187048194009
    mc_fit_sd_2 0.3593473704538003
  ]
  node [
    id 2
    label "2"
    group 2
    mc_fit_index 2.0
    mc_fit_group 2.0
    mc_centrality 0.667185501371603
    mc_matching_1 -0.7568605813595319
    mc_matching_2 -1.0315102529055484
    mc_fit_sd_0 0.6672209300333971
    mc_fit_sd_1 0.3325305462110539
    mc_fit_sd_2 0.3244820702890066
  ]
  node [
    id 3
    label "3"
    group 3
    mc_fit_index 3.0
    mc_fit_group 3.0
    mc_centrality 0.2490661749093961
    mc_matching_1 -1.4604306643310574
    mc_matching_2 1.3595060181638594
    mc_fit_sd_0 0.754620208156257
    mc_fit_sd_1 0.37357529162711633
    mc_fit_sd_2 0.4030130415273043
  ]
  node [
    id 4
    label "4"
    group 4
    mc_fit_index 4.0
    mc_fit_group 4.0
    mc_centrality -2.089287584826315
    mc_matching_1 0.060509525557283984
    mc_matching_2 1.255809552118681
    mc_fit_sd_0 0.8217817584665109
    mc_fit_sd_1 1.3350364690294594
    mc_fit_sd_2 0.6700391230936328
  ]
  node [
    id 5
    label "5"
    group 5
    mc_fit_index 5.0
    mc_fit_group 5.0
    mc_centrality 0.3519297665922091
    mc_matching_1 -1.2624191165951135
    mc_matching_2 -0.8948924867151744
    mc_fit_sd_0 0.7200792127130534
    mc_fit_sd_1 0.3742274319390054
    mc_fit_sd_2 0.3938051125151919
  ]
  node [
    id 6
    label "6"
    group 6
    mc_fit_index 6.0
    mc_fit_group 6.0
    mc_centrality -0.11982000768597927
    mc_matching_1 1.4881670609265025
    mc_matching_2 0.9420292891077463
    mc_fit_sd_0 0.8332216511403343
    mc_fit_sd_1 0.5331285951970252
    mc_fit_sd_2 0.43644559575337827
  ]
  node [
    id 7
    label "7"
    group 7
    mc_fit_index 7.0
    mc_fit_group 7.0
    mc_centrality -0.8306705950706494
    mc_matching_1 0.7778421987152615
    mc_matching_2 -0.24615904670526736
    mc_fit_sd_0 0.7468456359905401
    mc_fit_sd_1 0.7019698122203598
    mc_fit_sd_2 0.5194801301084088
  ]
  edge [
    source 0
    target 1
    probability 0.8092878172804459
  ]
  edge [
    source 0
    target 2
    probability 0.842779970498522
  ]
  edge [
    source 0
    target 5
    probability 0.7075173161738022
  ]
  edge [
    source 0
    target 6
    probability 0.6450125775928844
  ]
  edge [
    source 0
    target 7
    probability 0.5659678906655359
  ]
  edge [
    source 1
    target 2
    probability 0.474635295578169
  ]
  edge [
    source 1
    target 6
    probability 0.44386905887469946
  ]
  edge [
    source 2
    target 3
    probability 0.6224128446154285
  ]
  edge [
    source 2
    target 5
    probability 0.6671426993975609
  ]
  edge [
    source 3
    target 5
    probability 0.5744877001104384
  ]
]

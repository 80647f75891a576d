graph [
  mc_format 1
  mc_kind "bipartite"
  mc_dim 2
  mc_details "{&#34;nodes&#34;: 8, &#34;labels&#34;: [&#34;index&#34;, &#34;side&#34;], &#34;self_loops&#34;: false, &#34;grouped_by&#34;: null, &#34;estimation&#34;: {&#34;method&#34;: &#34;bayes&#34;, &#34;converged&#34;: true, &#34;penalty&#34;: 0.0, &#34;separated&#34;: false, &#34;sampled&#34;: false}, &#34;origins&#34;: [[-0.04551807790994644, 0.042072152718901634], [-0.19298164919018745, 0.036211333237588406]], &#34;axes&#34;: [[[-0.7336139333231196, 0.21108960534363727], [0.17675479513772588, 0.6287504522400119]], [[-0.8769289044584719, 0.2465229063544899], [0.1885883479946033, 0.6554137970271232]]], &#34;barred_groups&#34;: [[], []], &#34;forbidden&#34;: [[0], [4]], &#34;unknown&#34;: [[0], [7]]}"
  mc_intercept 2.5024482613763643
  mc_delta_1 0.37349653044590314
  mc_delta_2 0.7492455209828096
  mc_lambda_1 0.6953656858550497
  mc_lambda_2 0.44542561610029535
  mc_fingerprint "sha256:36b5ea50749be94912b20a8d02ed213b82e617ddaa8cc2b26f85099d8c6fe85a"
  mc_checksum "sha256:fdd141b901006a8247af4b9ac16bf920d57e968801d563537add39df2269524e"
  node [
    id 0
    label "0"
    bipartite 0
    mc_fit_index 0.0
    mc_fit_side 0.0
    mc_centrality 0.1779730027141403
    mc_matching_1 -0.49765335396921034
    mc_matching_2 0.04492211343820164
    mc_fit_sd_0 0.8630173025808194
    mc_fit_sd_1 0.6099751550278079
    mc_fit_sd_2 0.497868533298333
  ]
  node [
    id 1
    label "1"
    bipartite 0
    mc_fit_index 1.0
    mc_fit_side 0.0
    mc_centrality -0.6099147739117853
    mc_matching_1 -0.656816723864214
    mc_matching_2 -1.4100052166363344
    mc_fit_sd_0 0.8378832190508027
    mc_fit_sd_1 0.5608528089147036
    mc_fit_sd_2 0.4368044267606428
  ]
  node [
    id 2
    label "2"
    bipartite 0
    mc_fit_index 2.0
    mc_fit_side 0.0
    mc_centrality -1.1074796673151064
    mc_matching_1 -0.5748353474375937
    mc_matching_2 1.416755877754599
    mc_fit_sd_0 0.7935953307579221
    mc_fit_sd_1 0.5449035666309693
    mc_fit_sd_2 0.4960807588267724
  ]
  node [
    id 3
    label "3"
    bipartite 0
    mc_fit_index 3.0
    mc_fit_side 0.0
    mc_centrality 1.5394214385127514
    mc_matching_1 1.729305425271018
    mc_matching_2 -0.05167277455646647
    mc_fit_sd_0 0.8326459601679809
    mc_fit_sd_1 0.3674549978122891
    mc_fit_sd_2 0.5582362587752658
  ]
  node [
    id 4
    label "4"
    bipartite 1
    mc_fit_index 4.0
    mc_fit_side 1.0
    mc_centrality -1.5231635585723795
    mc_matching_1 1.6308317718877643
    mc_matching_2 -0.01235023901957372
    mc_fit_sd_0 0.8666233537531908
    mc_fit_sd_1 0.49098811312410684
    mc_fit_sd_2 0.7984435488400214
  ]
  node [
    id 5
    label "5"
    bipartite 1
    mc_fit_index 5.0
    mc_fit_side 1.0
    mc_centrality 0.30541365156321976
    mc_matching_1 -0.8127508989249314
    mc_matching_2 1.4120383579924052
    mc_fit_sd_0 0.7593342409455399
    mc_fit_sd_1 0.5256952724358567
    mc_fit_sd_2 0.47375116934522793
  ]
  node [
    id 6
    label "6"
    bipartite 1
    mc_fit_index 6.0
    mc_fit_side 1.0
    mc_centrality -0.04121652362211507
    mc_matching_1 -0.8244893206683375
    mc_matching_2 -1.4162349206639653
    mc_fit_sd_0 0.7641303025191805
    mc_fit_sd_1 0.5985416103274223
    mc_fit_sd_2 0.42068537245183246
  ]
  node [
    id 7
    label "7"
    bipartite 1
    mc_fit_index 7.0
    mc_fit_side 1.0
    mc_centrality 1.2589664306312751
    mc_matching_1 0.006408447705503918
    mc_matching_2 0.016546801691133393
    mc_fit_sd_0 0.826232283553366
    mc_fit_sd_1 0.4754757315928105
    mc_fit_sd_2 0.4139094073563859
  ]
  edge [
    source 0
    target 5
    probability 0.7578267275552082
  ]
  edge [
    source 0
    target 6
    probability 0.7074998843765067
  ]
  edge [
    source 1
    target 6
    probability 0.8292391132525107
  ]
  edge [
    source 1
    target 7
    probability 0.7743418393817587
  ]
  edge [
    source 2
    target 5
    probability 0.8378160074121542
  ]
  edge [
    source 2
    target 7
    probability 0.7573357362249
  ]
  edge [
    source 3
    target 4
    probability 0.7725505314816191
  ]
  edge [
    source 3
    target 7
    probability 0.767683266761134
  ]
]

graph [
  directed 1
  mc_format 1
  mc_kind "directed"
  mc_dim 2
  mc_details "{&#34;nodes&#34;: 8, &#34;labels&#34;: [&#34;index&#34;], &#34;self_loops&#34;: false, &#34;grouped_by&#34;: null, &#34;estimation&#34;: {&#34;method&#34;: &#34;bayes&#34;, &#34;converged&#34;: true, &#34;penalty&#34;: 0.0, &#34;separated&#34;: false, &#34;sampled&#34;: false}, &#34;origins&#34;: [[0.29697313345968723, -0.6655222028493881], [-0.22110102698206902, 0.5756742265075445]], &#34;axes&#34;: [[[-0.6674273585650583, 0.8651845113149526], [0.8933062546618394, 0.3759072203625734]], [[-0.3448038491265106, 0.8193921754391936], [0.6825239678889696, 0.5265179428063634]]], &#34;barred_groups&#34;: [[], []], &#34;forbidden&#34;: [[0], [2]], &#34;unknown&#34;: [[0], [5]]}"
  mc_intercept -0.03611394007528762
  mc_delta_1 3.3112204591047165
  mc_delta_2 3.0175994250471496
  mc_lambda_1 0.9390569411282264
  mc_lambda_2 0.8076248258231935
  mc_fingerprint "sha256:5c639890126f41cc5e39e4642342395002f9ffe26bf62aed6d7e394e2222266a"
  mc_checksum "sha256:9d117b5340f96042c5f34c29db32271f800e366c291d37691500c08c66121ddc"
  node [
    id 0
    label "0"
    mc_fit_index 0.0
    mc_out_centrality 1.1976920866437173
    mc_out_matching_1 0.8902669706355893
    mc_out_matching_2 0.514597377964473
    mc_fit_out_sd_0 0.7745064552117613
    mc_fit_out_sd_1 0.4115653994569151
    mc_fit_out_sd_2 0.4867605687484143
    mc_in_centrality -1.091626996504109
    mc_in_matching_1 1.368927886513988
    mc_in_matching_2 -0.025845471524891046
    mc_fit_in_sd_0 0.7763388727989083
    mc_fit_in_sd_1 0.65362466300268
    mc_fit_in_sd_2 0.4943216355602004
  ]
  node [
    id 1
    label "1"
    mc_fit_index 1.0
    mc_out_centrality 0.3692011222750491
    mc_out_matching_1 0.17661604371333953
    mc_out_matching_2 -0.6474756497695382
    mc_fit_out_sd_0 0.7569714456786321
    mc_fit_out_sd_1 0.5614119607091994
    mc_fit_out_sd_2 0.33701871998289146
    mc_in_centrality 1.4741972190069397
    mc_in_matching_1 -1.5343520836544138
    mc_in_matching_2 1.7099034239590205
    mc_fit_in_sd_0 0.7296344813457956
    mc_fit_in_sd_1 0.37859499906244776
    mc_fit_in_sd_2 0.37741806011870854
  ]
  node [
    id 2
    label "2"
    mc_fit_index 2.0
    mc_out_centrality 1.4070842562488497
    mc_out_matching_1 1.914204001961868
    mc_out_matching_2 -0.06996917346186474
    mc_fit_out_sd_0 0.709320038484709
    mc_fit_out_sd_1 0.5379903205517513
    mc_fit_out_sd_2 0.47006664994321273
    mc_in_centrality -1.6563148598158315
    mc_in_matching_1 1.486348931673275
    mc_in_matching_2 0.4313731231560791
    mc_fit_in_sd_0 0.8437624003084478
    mc_fit_in_sd_1 1.0080808915518595
    mc_fit_in_sd_2 0.6459715469419723
  ]
  node [
    id 3
    label "3"
    mc_fit_index 3.0
    mc_out_centrality 0.18447928488759646
    mc_out_matching_1 0.048671351064849044
    mc_out_matching_2 -1.0555990350768079
    mc_fit_out_sd_0 0.7443737630463882
    mc_fit_out_sd_1 0.5506732899161197
    mc_fit_out_sd_2 0.44442694482256173
    mc_in_centrality -0.08545942177859288
    mc_in_matching_1 0.33578274468587366
    mc_in_matching_2 -0.46079243167667533
    mc_fit_in_sd_0 0.7496253499626692
    mc_fit_in_sd_1 0.4631419348279216
    mc_fit_in_sd_2 0.4439637633122085
  ]
  node [
    id 4
    label "4"
    mc_fit_index 4.0
    mc_out_centrality -1.9218389203885724
    mc_out_matching_1 -1.6677963226677905
    mc_out_matching_2 -0.5209711342813665
    mc_fit_out_sd_0 0.8120301212548489
    mc_fit_out_sd_1 1.231900792006646
    mc_fit_out_sd_2 0.6902392797648185
    mc_in_centrality 0.6733634322928621
    mc_in_matching_1 -0.34457080017034153
    mc_in_matching_2 -0.9392243660003313
    mc_fit_in_sd_0 0.7564491940200555
    mc_fit_in_sd_1 0.3653962174262868
    mc_fit_in_sd_2 0.403494912976885
  ]
  node [
    id 5
    label "5"
    mc_fit_index 5.0
    mc_out_centrality -0.10443327355077238
    mc_out_matching_1 -0.3317758737948721
    mc_out_matching_2 -1.1845872777621407
    mc_fit_out_sd_0 0.6899544750206197
    mc_fit_out_sd_1 0.5905967816725521
    mc_fit_out_sd_2 0.3586741244976803
    mc_in_centrality 0.49727810316277693
    mc_in_matching_1 -0.6547858974032447
    mc_in_matching_2 -1.2338337433341122
    mc_fit_in_sd_0 0.7215082387558749
    mc_fit_in_sd_1 0.637570293659651
    mc_fit_in_sd_2 0.5607554903496057
  ]
  node [
    id 6
    label "6"
    mc_fit_index 6.0
    mc_out_centrality -0.378991493629651
    mc_out_matching_1 -0.30601887034336867
    mc_out_matching_2 1.7364227392320182
    mc_fit_out_sd_0 0.8152863811860706
    mc_fit_out_sd_1 0.43223127731751654
    mc_fit_out_sd_2 0.6209862922630996
    mc_in_centrality -0.6692398891214653
    mc_in_matching_1 0.2571096780216713
    mc_in_matching_2 1.2932025684981843
    mc_fit_in_sd_0 0.7015533204282168
    mc_fit_in_sd_1 0.6019982257877476
    mc_fit_in_sd_2 0.5004470798856568
  ]
  node [
    id 7
    label "7"
    mc_fit_index 7.0
    mc_out_centrality -0.7531930624862169
    mc_out_matching_1 -0.7241673005696152
    mc_out_matching_2 1.2275821531552262
    mc_fit_out_sd_0 0.7385223203261522
    mc_fit_out_sd_1 0.47044600065082914
    mc_fit_out_sd_2 0.5926326881669574
    mc_in_centrality 0.8578024127574198
    mc_in_matching_1 -0.914460459666808
    mc_in_matching_2 -0.7747831030772734
    mc_fit_in_sd_0 0.7462343717416493
    mc_fit_in_sd_1 0.4211573481553242
    mc_fit_in_sd_2 0.4123706702248207
  ]
  edge [
    source 0
    target 1
    probability 0.7439514916103761
  ]
  edge [
    source 0
    target 3
    probability 0.8563251644360668
  ]
  edge [
    source 0
    target 4
    probability 0.8732154965788854
  ]
  edge [
    source 0
    target 6
    probability 0.6427258627103509
  ]
  edge [
    source 0
    target 7
    probability 0.7973110803016963
  ]
  edge [
    source 1
    target 3
    probability 0.6271864148453061
  ]
  edge [
    source 1
    target 4
    probability 0.8955840619853697
  ]
  edge [
    source 1
    target 5
    probability 0.7629558977707009
  ]
  edge [
    source 1
    target 7
    probability 0.8856004654529748
  ]
  edge [
    source 2
    target 0
    probability 0.6561815293364489
  ]
  edge [
    source 2
    target 3
    probability 0.7938255751132746
  ]
  edge [
    source 2
    target 4
    probability 0.6830802943477252
  ]
  edge [
    source 3
    target 4
    probability 0.8467494037806185
  ]
  edge [
    source 3
    target 5
    probability 0.7418615800328812
  ]
  edge [
    source 3
    target 7
    probability 0.8356315378351096
  ]
  edge [
    source 5
    target 4
    probability 0.7367753987329935
  ]
  edge [
    source 5
    target 7
    probability 0.7721238430370106
  ]
  edge [
    source 6
    target 1
    probability 0.763493504126055
  ]
  edge [
    source 7
    target 1
    probability 0.6609267374184785
  ]
]

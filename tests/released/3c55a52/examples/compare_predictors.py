"""Which predictor best finds links hidden from the Les Misérables network?"""

import networkx as nx

import nx_mc

G = nx.les_miserables_graph()
predictors = {
    "stacked": nx_mc.stacked_matching_centrality,
    "model": nx_mc.matching_centrality,
    "Adamic-Adar (NetworkX)": nx.adamic_adar_index,
    "degree product": nx_mc.degree_product,
}
comparison = nx_mc.compare_predictors(G, predictors, fractions=(0.1, 0.5), repeats=3)
print(comparison)

best = comparison.means[0]["predictor"]
print(f"\nThe likeliest missing links according to {best!r}:")
for u, v, score in nx_mc.top_links(G, 5, predictor=predictors[best]):
    print(f"  {u} - {v}: {score:.2f}")

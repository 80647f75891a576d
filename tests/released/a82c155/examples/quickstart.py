"""Fit a graph of each kind, read its traits, and list its likeliest missing links."""

import networkx as nx

import nx_mc

graphs = {
    "Les Misérables (undirected)": nx.les_miserables_graph(),
    "Davis's Southern women (bipartite)": nx.davis_southern_women_graph(),
    "A simulated directed graph": nx_mc.matching_centrality_graph(80, kind="directed"),
}

for name, G in graphs.items():
    model = nx_mc.fit(G)
    print(f"== {name}\n{model}\n")

    node = max(G, key=G.degree)
    print(f"Traits stored on {node}:")
    for key, value in G.nodes[node].items():
        if key.startswith("mc_") and not key.startswith("mc_fit_"):
            print(f"  {key} = {value:.2f}")

    print("Likeliest missing links:")
    for u, v, probability in nx_mc.top_links(G, 3):
        low, high = model.interval(u, v)
        print(f"  {u} - {v}: {probability:.2f} (90% interval {low:.2f} to {high:.2f})")
    print()

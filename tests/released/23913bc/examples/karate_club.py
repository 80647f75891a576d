"""Find the split of Zachary's karate club in its traits, and draw it to karate_club.png."""

import matplotlib.pyplot as plt
import networkx as nx

import nx_mc

G = nx.karate_club_graph()
officers = {member for member, club in G.nodes(data="club") if club == "Officer"}

paper = nx_mc.fit(G, dim=2, method="ml", penalty=0.25)
default = nx_mc.fit(G, dim=2, store=False)
for name, model, weighted in (("Penalised likelihood", paper, True), ("Default", default, False)):
    wrong = len(nx_mc.clusters(model, 2, weighted=weighted)[0] ^ officers)
    print(f"{name}: two clusters match the real split for {max(wrong, 34 - wrong)} of 34 members.")
print(f"\n{nx_mc.goodness_of_fit(G, default)}")

figure, (left, right) = plt.subplots(
    1, 2, figsize=(11, 4), width_ratios=(5, 4), layout="constrained"
)
nx_mc.draw_traits(G, color="club", ax=left)
nx_mc.draw_dendrogram(paper, ax=right)
figure.savefig("karate_club.png", dpi=110)

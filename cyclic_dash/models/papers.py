"""The papers' well-mixed models. Their reactions are in library/.

Yang's two schemes and Mobilia's Moran process differ in their noise. Their mean field is the
replicator–mutator equation, and Yang's β is Mobilia's ε − 1.
"""

from cyclic_dash.models.library import paper_model

SCHEMES = {"minimal": paper_model("yang"), "noisy": paper_model("yang-noisy")}
MORAN = paper_model("mobilia", clamped=True)
MAY_LEONARD = paper_model("may-leonard")
PATCH = paper_model("russell-patch")
RING = paper_model("russell-ring")

"""The models of `models/library`, as each view of the model page offers them."""

from cyclic_dash.web.page import Preset

GALLERY = tuple(
    Preset(title, source, f"model={name}")
    for name, title, source in (
        ("yang", "Rock–paper–scissors", "Yang et al. 2017"),
        ("yang-noisy", "The same, noisier", "Yang et al. 2017"),
        ("mobilia", "A Moran process", "Mobilia 2010"),
        ("may-leonard", "Three competitors", "Jaramillo et al. 2023"),
        ("russell-patch", "Two rivals in a patch", "Russell and Blythe 2013"),
        ("russell-ring", "A ring of rest points", "Russell and Blythe 2013"),
        ("five-species", "Five species in a cycle", "with lizard and Spock"),
        ("hypercycle", "A hypercycle", "Eigen and Schuster 1979"),
        ("predator-prey", "Predator and prey", "Rosenzweig and MacArthur 1963"),
        ("repressilator", "The repressilator", "Elowitz and Leibler 2000"),
        ("brusselator", "The Brusselator", "Prigogine and Lefever 1968"),
        ("bacteria", "Toxin, resistant, sensitive", "Durrett and Levin 1997"),
    )
)

"""Organs of every size that the page must hold."""

from tests.making import OrganFile

NAMES = ["Principal 8'", "Gedackt 8'", "Octave 4'", "Spitzflöte 4'", "Nazard 2 2/3'", "Mixture IV"]
NAMES += ["Trumpet 8'", "Bourdon 16'"]


def organ_of(divisions, boxes, stops=6):
    """With a pedal, unless it has one division. Its first stop is Low, as the fixtures expect."""
    manuals = max(divisions - 1, 1)
    odf = OrganFile(manuals=manuals, pedal=divisions > 1, ChurchName="St Cecilia, Northgate")
    odf.stop("Low", ["440.wav"] * 2, first_key=69)
    for manual in range(0 if divisions > 1 else 1, manuals + 1):
        for name in NAMES[:stops]:
            odf.stop(name, ["700.wav"] * 2, manual=manual, first_key=69)
        if manual > 1:
            for source in (0, 1):
                names = (odf[f"Manual{own:03}"]["Name"] for own in (manual, source))
                odf.coupler(" to ".join(names), source, manual)
    for name in ["Swell", "Choir", "Solo"][:boxes]:
        odf.add("Enclosure", Name=name, AmpMinimumLevel=20)
    return odf

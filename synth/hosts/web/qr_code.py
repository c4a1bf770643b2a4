"""An address as a picture that a camera reads."""

import io

MARGIN = 4
"""In modules, as the standard asks. It is white, so that the code reads on a dark page."""


def qr_code(url: str) -> bytes:
    """Draw it as SVG, which the page may show at any size."""
    import segno

    file = io.BytesIO()
    segno.make_qr(url, error="m").save(file, "svg", border=MARGIN, light="#fff", omitsize=True)
    return file.getvalue()

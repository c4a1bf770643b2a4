"""What a browser that is turned away is shown. It tells nothing of the organ."""

import base64
import hashlib

from starlette.responses import HTMLResponse

_STYLE = (
    "body{max-width:32em;margin:auto;padding:1.5em;background:#140d09;color:#eadfcb;"
    "font:18px/1.5 system-ui,sans-serif}h1{color:#d9b571;font:1.6em/1.2 Georgia,serif}"
    "li{margin:.6em 0}"
)
_STYLE_HASH = base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()
_REASONS = {
    401: "This address is incomplete, or it has been renewed since it was saved.",
    403: "Windchest does not answer at this address.",
}
_PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Windchest: scan the code</title>
<style>{style}</style>
<main>
<h1>Scan the code to play this organ</h1>
<p>{reason}</p>
<ol>
<li>On the organ’s own computer, open Windchest.</li>
<li>Choose <b>Settings</b>, then <b>Organs</b>, and find <b>Tablet or phone</b>.</li>
<li>Point this device’s camera at the code there, or type the whole address beneath it.</li>
</ol>
<p>If you started Windchest in a terminal, the address that it printed there works too.</p>
</main>
</html>
"""


def refusal_page(status: int) -> HTMLResponse:
    headers = {
        "Content-Security-Policy": (
            f"default-src 'none'; style-src 'sha256-{_STYLE_HASH}'; frame-ancestors 'none'"
        ),
        "Cache-Control": "no-store",
    }
    return HTMLResponse(_PAGE.format(style=_STYLE, reason=_REASONS[status]), status, headers)

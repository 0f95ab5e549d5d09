# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the API reference to build/reference: Python's by pdoc, and C++'s by Doxygen."""

import subprocess
from pathlib import Path

import pdoc

FOLDER = Path("build/reference")
MODULES = ("gnuradio.ura", "gnuradio.ura.bounds", "gnuradio.ura.sweeps", "gnuradio.ura.qt")
INDEX = """<!doctype html>
<meta charset="utf-8">
<title>gr-ura reference</title>
<h1>gr-ura reference</h1>
<p><a href="python/gnuradio/ura.html">Python</a>
<p><a href="cpp/annotated.html">C++</a>
"""

if __name__ == "__main__":
    pdoc.render.configure(docformat="google", show_source=False)
    modules = {name: pdoc.doc.Module.from_name(name) for name in MODULES}
    for name, module in modules.items():
        page = FOLDER / "python" / f"{name.replace('.', '/')}.html"
        page.parent.mkdir(parents=True, exist_ok=True)
        page.write_text(pdoc.render.html_module(module, modules), encoding="utf-8")
    (FOLDER / "python/search.js").write_text(pdoc.render.search_index(modules), encoding="utf-8")
    subprocess.run(["doxygen", "tools/Doxyfile"], check=True)
    (FOLDER / "index.html").write_text(INDEX)
    print((FOLDER / "index.html").resolve())

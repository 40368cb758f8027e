"""Puts the browser app together as one HTML file: assemble.py BUILD_FOLDER LIBRARY_NOTICES VERSION"""

import base64
import gzip
import html
import json
import re
import sys
from pathlib import Path

APP = Path(__file__).resolve().parent
ROOT = APP.parents[1]

EXAMPLES = [
    ("oak-pocket", "Oak tray", "Slots and corners that overload a hobby router"),
    ("vcarve-sign", "V-carved sign", "The force follows the depth of each stroke"),
    ("relief", "Walnut relief", "Roughing, then a ball nose over its steps"),
    ("cutting-board", "Cutting board", "A groove that slows in each denser stripe"),
    ("cherry-box", "Cherry box", "A timid feed that could be far faster"),
]


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def script(text: str) -> str:
    if re.search("</script|<!--", text, re.IGNORECASE):
        sys.exit("A script of the app holds text that would end its element.")
    return text


def examples() -> str:
    def files(folder: str) -> list[dict[str, str]]:
        paths = sorted((ROOT / "examples" / folder).iterdir())
        return [{"name": path.name, "text": read(path)} for path in paths if path.suffix in (".nc", ".toml")]

    listed = [{"title": title, "about": about, "files": files(folder)} for folder, title, about in EXAMPLES]
    return json.dumps(listed).replace("<", "\\u003c")


def main() -> None:
    build, notices, version = Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3]
    bundles = build / "plugin" / "app"
    parts = {
        "style": read(bundles / "app.css"),
        "script": script(read(bundles / "app.js")),
        "worker": script(read(build / "engine.js") + "\n" + read(bundles / "worker.js")),
        "engine": base64.b64encode(gzip.compress((build / "engine.wasm").read_bytes(), mtime=0)).decode(),
        "examples": examples(),
        "licences": html.escape(read(ROOT / "LICENSE") + "\n" + read(notices)),
        "version": version,
    }
    page = re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], read(APP / "web" / "index.html"))
    (build / "grainforce.html").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()

"""Hooks for MkDocs, which add the pages that are not Markdown files in docs/.

The manual's links are written for the files of the repository, so that they work there. Here each is turned to the page
that shows its target. A linked example or source file gets a page of its own, under files/.
"""

import json
import posixpath
import re
import runpy
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[2]
TUTORIAL = "docs/tutorial.ipynb"
MARKDOWN_ELSEWHERE = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    "verify/checker/README.md": "checker.md",
}
MODULES = {
    "market/__init__.pyi": "ef1.market",
    "verify/__init__.pyi": "ef1.verify",
    "search/__init__.pyi": "ef1.search",
    "verify/testing.py": "ef1.verify.testing",
    "algorithms/__init__.pyi": "ef1.algorithms",
    "cli/report/__init__.py": "ef1.cli.report",
    "cli/__init__.py": "ef1.cli",
}
PAGES = MARKDOWN_ELSEWHERE | {TUTORIAL: "tutorial.md"} | {file: f"python/{name}.md" for file, name in MODULES.items()}
GUIDES = "certify/", "search/", "check/"
FLAG = re.compile(r"(?<=[\s>])--[a-z][\w-]*")
LANGUAGES = {".py": "python", ".v": "coq", ".json": "json", ".tex": "latex"}
CODE_OR_LINK = re.compile(r"^```.*?^```|(?<=\]\()(?P<file>[^)#:]+)(?=[)#])", re.MULTILINE | re.DOTALL)

reference_of = runpy.run_path(Path(__file__).with_name("reference.py"))["reference_of"]  # hooks are no package


def on_files(files, config):
    texts = {f"docs/{file.src_uri}": file.content_string for file in files.documentation_pages()}
    texts |= {source: read(source) for source in MARKDOWN_ELSEWHERE} | {TUTORIAL: notebook_as_markdown(read(TUTORIAL))}
    pages = {page_of(source): relinked(text, source) for source, text in texts.items()}
    linked = {file for source, text in texts.items() for file in linked_files(text, source)}
    pages |= {PAGES[source]: reference_of(name) for source, name in MODULES.items()}
    pages |= {page_of(source): listing(source) for source in linked if page_of(source).startswith("files/")}
    for page, text in pages.items():
        if stored := files.get_file_from_path(page):
            files.remove(stored)
        files.append(File.generated(config, page, content=text))
    return files


def on_page_content(html, page, **_):
    if page.file.src_uri.startswith(GUIDES):
        page.meta["search"] = {"boost": 3}  # whoever searches for a task should find how to do it first
    return FLAG.sub(r'<span class="flag">\g<0></span>', html)


def read(source):
    return (ROOT / source).read_text(encoding="utf-8")


def resolved(link, source):
    return posixpath.normpath(posixpath.join(posixpath.dirname(source), link))


def linked_files(text, source):
    """Those that exist. MkDocs reports a link to any other."""
    targets = (resolved(link["file"], source) for link in CODE_OR_LINK.finditer(text) if link["file"])
    return [target for target in targets if (ROOT / target).is_file()]


def page_of(source):
    """Where the site has a file of the repository."""
    if source in PAGES:
        return PAGES[source]
    return source.removeprefix("docs/") if source.startswith("docs/") else f"files/{source}.md"


def relinked(text, source):
    def turned(link):
        if not link["file"]:
            return link[0]
        return posixpath.relpath(page_of(resolved(link["file"], source)), posixpath.dirname(page_of(source)))

    return CODE_OR_LINK.sub(turned, text)


def fenced(text, language):
    return f"```{language}\n{text.rstrip()}\n```"


def listing(source):
    code = fenced(read(source), LANGUAGES.get(Path(source).suffix, "text"))
    return f"---\nsearch:\n  exclude: true\n---\n\n# `{source}`\n\n{code}\n"


def notebook_as_markdown(text):
    parts = []
    for cell in json.loads(text)["cells"]:
        source = "".join(cell["source"])
        parts.append(source if cell["cell_type"] == "markdown" else fenced(source, "python"))
        parts += map(output_as_markdown, cell.get("outputs", ()))
    return "\n\n".join(parts)


def output_as_markdown(output):
    forms = {form: "".join(lines) for form, lines in output.get("data", {"text/plain": output.get("text")}).items()}
    if "image/png" in forms:
        picture = "".join(forms["image/png"].split())
        return f'<img alt="The figure that this code draws" src="data:image/png;base64,{picture}">'
    return fenced(forms["text/plain"], "console")

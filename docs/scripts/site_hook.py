"""MkDocs hook. The pages are written to be read in the repository, so some of their links leave docs/.

The README becomes the home page, and each other file or folder that is linked becomes a page under source/. A link to
one that does not exist is left as it is, for MkDocs to refuse.
"""

import os
import re
from pathlib import Path

from mkdocs.structure.files import File, InclusionLevel

LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
TOP_PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "CONTRIBUTING.md"}


def on_files(files, config):
    docs = Path(config.docs_dir).resolve()
    root, sources = docs.parent, set()

    def relinked(page):
        def address(link):
            target = Path(os.path.normpath(page.parent / link[0]))
            if not (target.exists() and target.is_relative_to(root)):
                return link[0]
            name = target.relative_to(root).as_posix()
            if name in TOP_PAGES or files.get_file_from_path(name.removeprefix("docs/")):
                return TOP_PAGES.get(name) or name.removeprefix("docs/")
            sources.add(name)
            return _source_page(name)

        return LINK.sub(address, page.read_text("utf-8"))

    for file in files.documentation_pages():
        file.content_string = relinked(docs / file.src_uri)
    for name, page in TOP_PAGES.items():
        files.append(File.generated(config, page, content=relinked(root / name)))
    for name in sorted(sources):
        content = f"# `{name}`\n\n````\n{_listing(root / name)}\n````\n"
        files.append(File.generated(config, _source_page(name), content=content, inclusion=InclusionLevel.NOT_IN_NAV))
    return files


def _source_page(name):
    return f"source/{name.lstrip('.')}.md"


def _listing(path):
    if path.is_dir():
        return "\n".join(sorted(one.name for one in path.iterdir() if not one.name.startswith(("_", "."))))
    return path.read_text("utf-8")

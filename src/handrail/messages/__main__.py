"""Bring the `.msg` files into step with the dataclasses."""

from handrail.messages.definitions import GENERATED, definitions
from handrail.resources import shipped


def main() -> None:
    folder, texts = shipped("msg"), definitions(comments=True)
    for path in folder.glob("*.msg"):
        if path.stem not in texts and path.read_text().startswith(GENERATED):
            path.unlink()
    for name, text in texts.items():
        (folder / f"{name}.msg").write_text(text)


if __name__ == "__main__":
    main()

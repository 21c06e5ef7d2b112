"""The Coq text that is the same in every file. A file is some of these parts, one after the other."""

from importlib.resources import files

# The definitions come first, so that a reader can stop where the proof begins.
THEOREMS = {
    "Theorem_3_1": ("Definitions", "Algorithms", "Swaps", "Algorithm1", "Steps", "Sums", "Envy", "Loops", "Proof1"),
    "Theorem_5_1": ("Definitions", "Algorithms", "Swaps", "Algorithm2", "Steps", "Sums", "Envy", "Loops", "Proof2"),
    "Theorem_6_1": ("Definitions", "Algorithms", "Algorithm4", "Steps", "Sums", "Envy", "Proof4"),
}


def source(*parts: str) -> str:
    folder = files(__package__).joinpath("theories")
    return "\n".join(folder.joinpath(f"{part}.v").read_text(encoding="utf-8") for part in parts)


def theorem_files() -> dict[str, str]:
    """Theorems 3.1, 5.1 and 6.1 at every size, by the name of the file."""
    return {f"{name}.v": source(*parts, name) for name, parts in THEOREMS.items()}

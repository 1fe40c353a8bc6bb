"""Lays out a derivation as plain text, as Markdown for Jupyter, and as LaTeX."""

import re
import textwrap

from qtoolkit.theory.derivation import Branch, Derivation, Stage
from qtoolkit.theory.notation import latex_name, probability

_WIDTH = 100
_TEXT_LATEX = {
    **{character: "\\" + character for character in "_#$%&{}"},
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "[": "{[}", "]": "{]}"},
    **{character: f"${character}$" for character in "|<>"},
    **{"⟩": r"$\rangle$", "⟨": r"$\langle$", "√": r"$\surd$", "−": "$-$", "′": "$'$"},
    **{"⊕": r"$\oplus$", "⊗": r"$\otimes$", "×": r"$\times$", "·": r"$\cdot$", "†": r"\dag{}"},
}


def outcome_of(branch: Branch) -> str:
    """Name a branch by its bits and probability. Before any measurement it needs no name."""
    if not branch.bits and branch.probability > 1 - 1e-12:
        return ""
    bits = [f"{name} = {value}" for name, value in branch.bits.items()]
    return ", ".join([*bits, f"probability {probability(branch.probability)}"])


def cuts_of(stage: Stage) -> list[str]:
    """Say what a stage leaves out."""
    sizes = sorted({branch.terms for branch in stage.branches if branch.shortened})
    said = []
    if sizes:
        up_to = "up to " * (len(sizes) > 1)
        said.append(f"Shortened: the state has {up_to}{sizes[-1]:,} terms.")
    if stage.omitted_probability > 1e-9:
        rest = probability(stage.omitted_probability)
        said.append(f"Shortened: other outcomes have probability {rest} in all.")
    return said


def as_text(derivation: Derivation) -> str:
    lines = [derivation.name, *derivation.notes]
    for stage in derivation.stages:
        lines += ["", f"{stage.label}  {stage.description}"]
        for branch in stage.branches:
            outcome = outcome_of(branch)
            indent = " " * (8 if outcome else 4)
            lines += [f"    {outcome}:"] * bool(outcome)
            lines += [part for line in branch.text.split("\n") for part in _wrapped(line, indent)]
        lines += [f"    {cut}" for cut in cuts_of(stage)]
    return "\n".join("".join(c if c.isprintable() else "\ufffd" for c in line) for line in lines)


def _wrapped(line: str, indent: str) -> list[str]:
    """Break a long line before a sign, so that each amplitude stays with its ket."""
    unbroken = re.sub(r"(?<=\S) (?![+−⊗] )", "\xa0", line)
    wrapper = textwrap.TextWrapper(_WIDTH, indent, indent + " " * 6, break_long_words=False)
    return [part.replace("\xa0", " ") for part in wrapper.wrap(unbroken)]


def as_markdown(derivation: Derivation) -> str:
    blocks = [f"**{_markdown(derivation.name)}**", _markdown(" ".join(derivation.notes))]
    for stage in derivation.stages:
        blocks.append(f"**{_markdown(stage.label)}** {_markdown(stage.description)}")
        for branch in stage.branches:
            named = f"{_markdown(outcome)}: " if (outcome := outcome_of(branch)) else ""
            blocks.append(rf"> {named}$\displaystyle {branch.latex}$")
        blocks += [f"*{cut}*" for cut in cuts_of(stage)]
    return "\n\n".join(blocks)


def _markdown(text: str) -> str:
    # A dollar alone in its element cannot pair with another to start mathematics.
    escaped = re.sub(r"[\\`*_\[\]<>&|#~!$]", lambda found: f"&#{ord(found[0])};", text)
    return " ".join(escaped.replace("&#36;", "<span>&#36;</span>").split())


def as_latex(derivation: Derivation) -> str:
    blocks = [rf"\noindent\textbf{{{_latex(derivation.name)}}}", _latex(" ".join(derivation.notes))]
    for stage in derivation.stages:
        lines = [rf"\medskip\noindent {_latex(stage.label)}: {_latex(stage.description)}"]
        for branch in stage.branches:
            bits = "".join(
                rf"{latex_name(name)} = {value.replace('·', '{-}')},\ "
                for name, value in branch.bits.items()
            )
            chance = probability(branch.probability)
            named = rf"{bits}p = \mathrm{{{chance}}}:\quad " if outcome_of(branch) else ""
            lines.append(rf"\[ {named}{branch.latex} \]")
        blocks.append("\n".join([*lines, *cuts_of(stage)]))
    return "\n\n".join(blocks) + "\n"


def _latex(text: str) -> str:
    from pylatexenc.latexencode import unicode_to_latex

    return "".join(
        _TEXT_LATEX.get(c)
        or unicode_to_latex(c, unknown_char_policy="replace", unknown_char_warning=False)
        for c in " ".join(text.split())
    )

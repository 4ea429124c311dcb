"""Short views of models and results, for Jupyter."""

from fem_arch.model.model import Model
from fem_arch.model.names import counted
from fem_arch.report import loads, sections, states, structure
from fem_arch.report.extremes import extremes_table
from fem_arch.report.markup import Html, bullets, joined, note, tag
from fem_arch.report.style import CONTENT
from fem_arch.results.overall import Extremes
from fem_arch.results.result import Result
from fem_arch.results.section import SectionResult
from fem_arch.results.state import State

_MOST_ROWS = 12
_MOST_MEMBERS = 2000
"""Beyond this, drawing and searching for peaks would keep the notebook waiting."""


def model_html(model: Model) -> str:
    parts = [_warnings(model.warnings)]
    if model.members:
        parts.append(tag("p", f"{structure.model_words(model)}. Loads: {loads.load_words(model)}."))
        if len(model.members) <= _MOST_MEMBERS:
            parts.append(structure.model_picture(model))
        parts.append(_folded("Geometry", *structure.structure_tables(model, _MOST_ROWS)))
    # Properties may need a numerical solution, so they wait for `fem_arch.section`.
    defined = sections.definition_table(model, list(model.sections), _MOST_ROWS)
    parts.append(_folded("Sections", sections.material_table(model, _MOST_ROWS), defined))
    cases = [loads.load_table(model, case, _MOST_ROWS) for case in list(model.loads)[:_MOST_ROWS]]
    traffic = loads.traffic_table(model, _MOST_ROWS)
    combinations = loads.combination_tables(model, _MOST_ROWS)
    parts.append(_folded("Loads", *cases, _more(len(model.loads)), traffic, *combinations))
    return _view(model.title or "Model", *parts)


def result_html(result: Result) -> str:
    model, parts = result.model, [_warnings(result.warnings)]
    names = ", ".join([*result][:_MOST_ROWS]) + ", …" * (len(result) > _MOST_ROWS)
    parts.append(
        tag("p", f"{structure.model_words(model)}. {counted(len(result), 'case')}: {names}")
    )
    if len(model.members) * len(result) > _MOST_MEMBERS:
        parts.append(note("Too large for a glance: look at one case, or write a report."))
    else:
        found = {name: Extremes(state) for name, state in result.items()}
        parts.append(extremes_table("Extremes of the cases and combinations", model, found))
        for name, extremes in list(found.items())[:_MOST_ROWS]:
            parts.append(_folded(name, *_state_tables(result[name], extremes)))
        parts.append(_more(len(result)))
    remark = next(map(states.order_remark, result.values()), "")
    if result.envelopes:
        parts.append(note(f"Not included above, in .envelopes: {', '.join(result.envelopes)}"))
    return _view((model.title or "Result") + remark, *parts)


def state_html(state: State) -> str:
    title = state.name + states.order_remark(state)
    if len(state.model.members) > _MOST_MEMBERS:
        reactions = states.reaction_table(state.model, {state.name: (state, {})}, _MOST_ROWS)
        return _view(title, reactions, note("Too large for a glance: look at one member."))
    extremes = Extremes(state)
    pictures = states.state_pictures(state, extremes, only=("deflection", "My"))
    return _view(title, *_state_tables(state, extremes), *pictures)


def section_html(section: SectionResult) -> str:
    model = section.model
    drawing = sections.section_picture(section) if model.sections[section.name].has_depth else ""
    defined = sections.definition_table(model, [section.name], 1)
    return _view(f"Section {section.name}", drawing, defined, *sections.property_tables([section]))


def _state_tables(state: State, extremes: Extremes) -> list[Html]:
    return [
        states.reaction_table(state.model, {state.name: (state, extremes.noise)}, _MOST_ROWS),
        extremes_table("Extremes", state.model, {state.name: extremes}),
        note(f"Equilibrium residual {state.residual:.0e}."),
    ]


def _warnings(messages: tuple[str, ...]) -> Html:
    return bullets(messages, css="warnings") if messages else Html()


def _more(cases: int) -> Html:
    return (
        note(f"And {counted(cases - _MOST_ROWS, 'further case')}.")
        if cases > _MOST_ROWS
        else Html()
    )


def _folded(title: str, *parts: Html) -> Html:
    return tag("details", tag("summary", title), joined(parts)) if any(parts) else Html()


def _view(title: str, *parts: str) -> str:
    content = joined([tag("style", Html(CONTENT)), tag("p", tag("strong", title)), *parts])
    # These classes keep MathJax from reading a name between dollar signs as a formula.
    return str(tag("div", content, css="fem-arch tex2jax_ignore mathjax_ignore"))

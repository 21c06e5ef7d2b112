"""Fill in a page's template. Whatever is put into it is escaped."""

from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined

from ...market.support.result import printable


def rendered(template: str, title: str, **parts: object) -> str:
    def source(name: str) -> str:
        return files(__package__).joinpath(name).read_text(encoding="utf-8")

    environment = Environment(
        loader=FunctionLoader(source), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["printable"] = printable
    return environment.get_template(f"{template}.html.jinja").render(title=title, **parts)
